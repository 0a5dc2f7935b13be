(** Runs the model on cases that the Rust has printed, and compares every bit. All NaNs are alike. *)

From Coq Require Import ZArith Uint63 List.
From Flocq Require Import BinarySingleNaN.
From LPQAOA Require Import Model.
Export ListNotations Uint63.
Open Scope list_scope.

(** The sign of a double, and its other 63 bits. *)
Inductive bits := Plus (size : int) | Minus (size : int).
Arguments Plus _%uint63.
Arguments Minus _%uint63.

Inductive operation :=
  Upward | Add | Sub | Mul | Div | Sqrt | Rounded | Widened | Compare | Sum | InnerProduct | Distances.
Record case := Case { tested : operation; inputs : list bits; outputs : list bits }.

Definition decode x : double :=
  let positive size :=
    let biased := Uint63.to_Z (size >> 52) in let fraction := Uint63.to_Z (size land 0xfffffffffffff) in
    if (biased =? 2047)%Z then if (fraction =? 0)%Z then INFINITY else B754_nan
    else if (biased =? 0)%Z then nearest_to fraction (-1074)
    else nearest_to (fraction + 0x10000000000000) (biased - 1075) in
  match x with Plus size => positive size | Minus size => negate (positive size) end.

Fixpoint two_vectors (xs : list double) : list complex * list complex :=
  match xs with
  | a :: b :: c :: d :: rest => let (u, v) := two_vectors rest in ((a, b) :: u, (c, d) :: v)
  | _ => ([], [])
  end.

Definition parts a := [value a; error a].
Definition answer d := nearest_to match d with Holds => 0 | TooClose => 1 | Violated => 2 end 0.

Definition run op (xs : list double) : option (list double) :=
  match op, xs with
  | Upward, [a; b] =>
      let (lower, upper) := sqrt_bounds (abs a) in Some [add_up a b; mul_up a b; div_up a (abs b);
        lower; upper]
  | Add, [x; r; y; s] => Some (parts (ball_add (new x r) (new y s)))
  | Sub, [x; r; y; s] => Some (parts (ball_sub (new x r) (new y s)))
  | Mul, [x; r; y; s] => Some (parts (ball_mul (new x r) (new y s)))
  | Div, [x; r; y; s] => Some (parts (ball_div (new x r) (new y s)))
  | Sqrt, [x; r; _; _] => Some (parts (ball_sqrt (new x r)))
  | Rounded, [x; _; y; _] => Some (parts (rounded x y))
  | Widened, [x; r; y; _] => Some (parts (widened (new x r) y))
  | Compare, [x; r; y; s] =>
      let a := new x r in let b := new y s in
      Some [answer (decide a b); answer (decide b a); if agrees_with a b then ONE else ZERO]
  | Sum, _ => Some [sum xs]
  | InnerProduct, _ => let (u, v) := two_vectors xs in let (re, im) := inner_product u v in Some [re; im]
  | Distances, r :: s :: rest =>
      let (u, v) := two_vectors rest in
      Some (parts (phase_distance (Ray u r) (Ray v s)) ++ parts (projector_distance (Ray u r) (Ray v s)))
  | _, _ => None
  end.

Definition same_bits (x y : double) :=
  match x, y with
  | B754_nan, B754_nan => true
  | B754_zero s, B754_zero t | B754_infinity s, B754_infinity t => Bool.eqb s t
  | B754_finite s m e _, B754_finite t n f _ => Bool.eqb s t && Pos.eqb m n && Z.eqb e f
  | _, _ => false
  end%bool.

Definition differs c :=
  match run (tested c) (map decode (inputs c)) with
  | Some found => negb (Nat.eqb (length found) (length (outputs c)) &&
                        forallb (fun '(x, y) => same_bits x (decode y)) (combine found (outputs c)))
  | None => true
  end.

Ltac agree cases :=
  let first := eval vm_compute in (find differs cases) in
  lazymatch first with None => exact I | Some ?c => fail "the model and the Rust differ on" c end.
