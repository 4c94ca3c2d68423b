range :: Integer -> Integer -> [Integer]
range low high = if low > high then [] else low : range (low + 1) high
beforeEach x [] = []
beforeEach x (list:lists) = (x : list) : beforeEach x lists
insertions x xs = (x : xs) : (if null xs then [] else beforeEach (head xs) (insertions x (tail xs)))
spread x (list:ready) lists = list : spread x ready lists
spread x [] [] = []
spread x [] (list:lists) = spread x (insertions x list) lists
orders :: [Integer] -> [[Integer]]
orders [] = [[]]
orders (x:xs) = spread x [] (orders xs)
deranged :: [Integer] -> Integer -> Bool
deranged [] _ = True
deranged (x:xs) place = x /= place && deranged xs (place + 1)
tally :: [[Integer]] -> Integer -> Integer
tally _ n | n < 0 = n
tally [] n = n
tally (list:lists) n = tally lists (if deranged list 1 then n + 1 else n)
main = print (tally (orders (range 1 10)) 0)
