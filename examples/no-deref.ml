(* The ! is missing, so a reference is added to a number. *)
let count = ref 0 in
print !count;
count := count + 1
