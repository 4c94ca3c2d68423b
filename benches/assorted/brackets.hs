bits :: Int -> Int -> [Int]
bits _ 0 = []
bits n width = (if odd n then 1 else -1) : bits (n `quot` 2) (width - 1)
balanced steps = all (>= 0) (scanl (+) 0 steps) && sum steps == 0
main = print (length (filter (\n -> balanced (bits n 22)) [0 .. 2 ^ 22 - 1]))
