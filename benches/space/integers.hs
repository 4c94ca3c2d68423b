element :: [a] -> Integer -> a
element xs n = if n == 0 then head xs else element (tail xs) (n - 1)
sums :: [Integer] -> [Integer] -> [Integer]
sums [] ys = ys
sums xs [] = xs
sums (x:xs) (y:ys) = x + y : sums xs ys
units = 1 : units
counting = 1 : sums units counting
main = print (element counting 10000000)
