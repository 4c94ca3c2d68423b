ways :: Int -> [Int] -> [[Int]]
ways 0 _ = [[]]
ways amount coins | amount < 0 || null coins = []
ways amount coins@(coin : others) = map (coin :) (ways (amount - coin) coins) ++ ways amount others
main = print (length (filter (odd . length) (ways 600 [50, 25, 10, 5, 1])))
