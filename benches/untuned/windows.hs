import Data.List (tails)
samples :: [Int]
samples = map (`rem` 1000) (iterate (\seed -> seed * 16807 `mod` 2147483647) 42)
main = print (maximum (take 12000000 (map (sum . take 8) (tails samples))))
