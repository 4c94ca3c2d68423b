terms :: Int -> Int -> [Int]
terms n first = next 0 1 first
  where
    next m d a = a' : next m' d' a'
      where
        m' = d * a - m
        d' = (n - m' * m') `quot` d
        a' = (first + m') `quot` d'
period n
  | first * first == n = 0
  | otherwise = 1 + length (takeWhile (< 2 * first) (terms n first))
  where first = floor (sqrt (fromIntegral n :: Double))
main = print (length (filter odd (map period (take 300000 [2 ..]))))
