add, multiply :: [Integer] -> [Integer] -> [Integer]
add (f:fs) (g:gs) = (f + g) `rem` 1000003 : add fs gs
scale :: Integer -> [Integer] -> [Integer]
scale k (f:fs) = (k * f) `rem` 1000003 : scale k fs
multiply (f:fs) whole@(g:gs) = (f * g) `rem` 1000003 : add (scale f gs) (multiply fs whole)
trees :: () -> [Integer]
trees _ = let all = 1 : multiply all all in all
coefficient :: [Integer] -> Integer -> Integer
coefficient (f:fs) n = if f < 0 || n == 0 then f else coefficient fs (n - 1)
main = print (coefficient (trees ()) 3200)
