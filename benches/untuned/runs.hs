encode :: [Int] -> [(Int, Int)]
encode (item : items) = count 1 items
  where count n rest@(next : others) | next == item = count (n + 1) others
                                     | otherwise = (n, item) : encode rest
decode = concatMap (uncurry replicate)
level i = i * i `rem` 1009 `quot` 400
main = print (sum (take 20000000 (decode (encode (map level [1 ..])))))
