letters :: Integer -> Integer -> [Integer]
letters seed n = if n == 0 then [] else seed `rem` 4 : letters ((seed * 48271) `rem` 2147483647) (n - 1)
range :: Integer -> Integer -> [Integer]
range low high = if low > high then [] else low : range (low + 1) high
smaller a b = if a < b then a else b
cells :: Integer -> [Integer] -> [Integer] -> Integer -> [Integer]
cells x ys above left = left : case (ys, above) of
  ([], _) -> []
  (y:more, corner:next@(up:_)) ->
    cells x more next (smaller (corner + (if x == y then 0 else 1)) (smaller left up + 1))
final :: [Integer] -> Integer
final (x:xs) = if x < 0 || null xs then x else final xs
descend xs ys row
  | final row < 0 || null xs = final row
  | otherwise = descend (tail xs) ys (cells (head xs) ys row (head row + 1))
distance n = descend (letters 1 n) (letters 2026 n) (range 0 n)
main = print (distance 2800)
