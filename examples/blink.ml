(* The store comes back after two laps, so the output has a period. *)
let on = ref true in
let rec blink _ = print !on; on := not !on; blink () in
print "start";
blink ()
