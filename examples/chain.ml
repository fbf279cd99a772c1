(* Each call makes a new cell that points to the last one. *)
let rec grow last = grow (ref last) in grow 0
