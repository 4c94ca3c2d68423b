partitions :: Int -> Int -> [[Int]]
partitions 0 _ = [[]]
partitions n most = [part : rest | part <- [1 .. min n most], rest <- partitions (n - part) part]
main = print (length (filter (all odd) (partitions 60 60)))
