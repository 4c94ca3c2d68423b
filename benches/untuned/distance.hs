import Data.List (foldl', zipWith4)
distance :: [Int] -> [Int] -> Int
distance xs ys = last (foldl' nextRow [0 .. length ys] xs)
  where
    nextRow above x = row
      where
        row = head above + 1 : zipWith4 cell ys above (tail above) row
        cell y diagonal up left = min (min (up + 1) (left + 1)) (diagonal + if x == y then 0 else 1)
word seed = [i * i * seed `mod` 7 | i <- [seed .. seed + 59]]
main = print (sum [distance (word seed) (word (seed + 3)) | seed <- [1 .. 3000]])
