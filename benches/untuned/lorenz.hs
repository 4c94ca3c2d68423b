data Point = Point !Double !Double !Double
step (Point x y z) = Point (x + 0.001 * (10 * (y - x))) (y + 0.001 * (x * (28 - z) - y)) (z + 0.001 * (x * y - 2.5 * z))
main = print (length [() | Point x _ _ <- take 40000000 (iterate step (Point 1 1 1)), x > 0])
