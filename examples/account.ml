(* An exception leaves the loop, and what was stored before it stays. *)
let balance = ref 100 in
let withdraw n =
  if n > !balance then raise ("short by", n - !balance)
  else (balance := !balance - n; print !balance) in
let rec each f xs = match xs with [] -> () | x :: xs' -> f x; each f xs' in
try each withdraw [30; 50; 40; 10] with e -> (snd e, !balance)
