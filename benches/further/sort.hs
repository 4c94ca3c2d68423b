singletons :: Integer -> Integer -> [[Integer]]
singletons seed n = if n == 0 then [] else [seed] : singletons ((seed * 48271) `rem` 2147483647) (n - 1)
mergeTwo :: [Integer] -> [Integer] -> [Integer]
mergeTwo [] ys = ys
mergeTwo xs [] = xs
mergeTwo a@(x:xs) b@(y:ys) = if x <= y then x : mergeTwo xs b else y : mergeTwo a ys
mergePairs (a:b:runs) = mergeTwo a b : mergePairs runs
mergePairs runs = runs
mergeAll [run] = run
mergeAll runs = mergeAll (mergePairs runs)
nth :: [a] -> Integer -> a
nth (x:xs) n = if n == 1 then x else nth xs (n - 1)
median n = nth (mergeAll (singletons 1 n)) (n `quot` 2)
main = print (median 200000)
