moves :: Int -> Int -> Int -> Int -> [(Int, Int)]
moves 0 _ _ _ = []
moves n from to spare = moves (n - 1) from spare to ++ (from, to) : moves (n - 1) spare to from
main = print (length (filter (== (1, 3)) (moves 22 1 3 2)))
