import Data.List (foldl')
data Tree = Empty | Node !Int Tree Tree
insert Empty key = Node key Empty Empty
insert tree@(Node here left right) key
  | key < here = Node here (insert left key) right
  | key > here = Node here left (insert right key)
  | otherwise = tree
inOrder Empty rest = rest
inOrder (Node key left right) rest = inOrder left (key : inOrder right rest)
keys = take 1000 . iterate (\key -> key * 48271 `mod` 2147483647)
digest seed = foldl' (\total key -> (total * 31 + key) `mod` 1000003) 0 (inOrder (foldl' insert Empty (keys seed)) [])
main = print (sum (map digest [1 .. 1500]))
