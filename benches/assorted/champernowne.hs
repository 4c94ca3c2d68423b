digits :: Int -> [Int] -> [Int]
digits 0 rest = rest
digits n rest = digits (n `quot` 10) (n `rem` 10 : rest)
repeats xs = length (filter id (zipWith (==) xs (tail xs)))
main = print (repeats (take 20000000 (concatMap (\n -> digits n []) [1 ..])))
