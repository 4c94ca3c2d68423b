data Tree = Leaf Int | Tree :+ Tree
tree = (Leaf 1 :+ (Leaf 2 :+ Leaf 3)) :+ ((Leaf 4 :+ (Leaf 5 :+ Leaf 6)) :+ (Leaf 7 :+ (Leaf 8 :+ (Leaf 9 :+ Leaf 10))))
decode :: Tree -> [Int] -> [Int]
decode (Leaf symbol) bits = symbol : decode tree bits
decode _ [] = []
decode (left :+ right) (bit : bits) = decode (if bit == 0 then left else right) bits
next seed = seed * 48271 `mod` 2147483647
main = print (sum (decode tree [seed `quot` 1024 `rem` 2 | seed <- take 30000000 (iterate next 1)]))
