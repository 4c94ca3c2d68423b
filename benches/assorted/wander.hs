import Data.List (scanl')
move :: Int -> Int
move seed = if seed < 1073741824 then -1 else 1
seeds = iterate (\seed -> seed * 16807 `mod` 2147483647)
main = print (length (filter (== 0) (take 40000000 (scanl' (+) 0 (map move (seeds 7))))))
