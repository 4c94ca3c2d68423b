element :: [a] -> Integer -> a
element xs n = if n == 0 then head xs else element (tail xs) (n - 1)
each f [] = []
each f (x:xs) = f x : each f xs
sums :: [Double] -> [Double] -> [Double]
sums [] ys = ys
sums xs [] = xs
sums (x:xs) (y:ys) = x + y : sums xs ys
accumulated slopes start step = let area = start : sums (each (* step) slopes) area in area
solution f start step = heights
  where heights = accumulated slopes start step
        slopes = each f heights
main = print (element (solution id 1 (1 / 10000000)) 10000000)
