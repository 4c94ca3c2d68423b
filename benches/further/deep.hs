range :: Integer -> Integer -> [Integer]
range low high = if low > high then [] else low : range (low + 1) high
combine f end [] = end
combine f end (x:xs) = f x (combine f end xs)
mix x hash = (x + 31 * hash) `rem` 1000003
rounds :: Integer -> Integer -> Integer
rounds n size = if n == 0 then 0 else combine mix n (range n size) + rounds (n - 1) size
main = print (rounds 12 500000)
