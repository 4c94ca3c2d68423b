prime :: Int -> Bool
prime n = all (\p -> n `rem` p > 0) (takeWhile (\p -> p * p <= n) primes)
primes :: [Int]
primes = 2 : filter prime [3, 5 ..]
leastPart n = head [p | p <- primes, prime (n - p)]
main = print (maximum (map leastPart (take 400000 [6, 8 ..])))
