divisorSum :: Int -> Int
divisorSum n = 1 + sum [e | d <- takeWhile (\d -> d * d <= n) [2 ..], n `rem` d == 0, e <- withPartner d]
  where withPartner d = if d * d == n then [d] else [d, n `quot` d]
amicable n = let m = divisorSum n in m /= n && n == divisorSum m
main = print (sum (filter amicable (take 250000 [2 ..])))
