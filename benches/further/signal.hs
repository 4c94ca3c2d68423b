logistic :: Double -> [Double]
logistic x = x : logistic (3.9 * (x * (1 - x)))
blend f (x:xs) (y:ys) = f x y : blend f xs ys
smooth :: [Double] -> [Double]
smooth xs = let out = 0.5 : blend (\x y -> 0.25 * x + 0.75 * y) xs out in out
rises :: Double -> [Double] -> Integer -> Integer -> Integer
rises level (x:xs) n count
  | count < 0 = count
  | n == 0 = count
  | x < level && head xs >= level = rises level xs (n - 1) (count + 1)
  | otherwise = rises level xs (n - 1) count
main = print (rises 0.6 (smooth (logistic 0.2)) 7000000 0)
