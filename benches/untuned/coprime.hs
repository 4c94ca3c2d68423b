euclid :: Int -> Int -> Int
euclid a 0 = a
euclid a b = euclid b (a `rem` b)
main = print (length [() | i <- [1 .. 4500], j <- [1 .. i], euclid i j == 1])
