say :: [Int] -> [Int]
say [] = []
say digits@(digit : _) = length (takeWhile (== digit) digits) : digit : say (dropWhile (== digit) digits)
main = print (length (iterate say [1] !! 56))
