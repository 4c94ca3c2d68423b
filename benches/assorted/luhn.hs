digits :: Int -> [Int]
digits 0 = []
digits n = n `rem` 10 : digits (n `quot` 10)
valid n = sum (concatMap digits (zipWith (*) (digits n) (cycle [1, 2]))) `rem` 10 == 0
main = print (length (filter valid (take 3000000 [4000000000000 ..])))
