(** The floating-point core of [src/numerics], operation for operation, on Flocq's binary64.
    Names are those of the Rust. [Cases.v] runs these definitions against it. *)

From Coq Require Import ZArith List Bool.
From Flocq Require Import Core BinarySingleNaN.
Import ListNotations.

(** * [f64], rounding to nearest *)

Definition double := binary_float 53 1024.
#[export] Instance precision_positive : Prec_gt_0 53 := eq_refl.
#[export] Instance precision_small : Prec_lt_emax 53 1024 := eq_refl.

Declare Scope double_scope.
Delimit Scope double_scope with d.
Bind Scope double_scope with double.

Definition negate : double -> double := Bopp.
Definition plus : double -> double -> double := Bplus mode_NE.
Definition times : double -> double -> double := Bmult mode_NE.
Definition divide : double -> double -> double := Bdiv mode_NE.
Definition mul_add : double -> double -> double -> double := Bfma mode_NE.
Definition square_root : double -> double := Bsqrt mode_NE.
Definition abs : double -> double := Babs.
Definition next_up : double -> double := Bsucc.
Definition next_down x := negate (next_up (negate x)).
(** The double nearest to [m 2^e]. *)
Definition nearest_to m e : double := binary_normalize 53 1024 _ _ mode_NE m e false.

Notation "- a" := (negate a) : double_scope.
Infix "+" := plus : double_scope.
Notation "a - b" := (plus a (negate b)) : double_scope.
Infix "*" := times : double_scope.
Infix "/" := divide : double_scope.
Notation "a <? b" := (@Bltb 53 1024 a b) : double_scope.
Notation "a <=? b" := (@Bleb 53 1024 a b) : double_scope.
Notation "a =? b" := (@Beqb 53 1024 a b) : double_scope.
Local Open Scope double_scope.

Definition min (a b : double) := if is_nan a || (b <? a) then b else a.
Definition max (a b : double) := if is_nan a || (a <? b) then b else a.

Definition ZERO : double := B754_zero false.
Definition INFINITY : double := B754_infinity false.
Definition ONE := nearest_to 1 0.
Definition EPS := nearest_to 1 (-52).
Definition HALF_EPS := nearest_to 1 (-53).
Definition TINY := nearest_to 1 (-1074).
Definition CLEAR_OF_UNDERFLOW := nearest_to 1 (-968).

(** * [rounding.rs] *)

Definition add_up a b :=
  let sum := a + b in
  if (sum - a <? b) || (sum - b <? a) then next_up sum else sum.

Definition mul_up a b :=
  let product := a * b in
  let suffices := (CLEAR_OF_UNDERFLOW <=? abs product) && (mul_add a b (- product) <=? ZERO) in
  if (a =? ZERO) || (b =? ZERO) || suffices then product else next_up product.

Definition div_up a b :=
  let quotient := a / b in
  if a <=? - mul_up (- quotient) b then quotient else next_up quotient.

Definition sqrt_bounds a :=
  let root := square_root a in
  (if mul_up root root <=? a then root else next_down root,
   if a <=? - mul_up (- root) root then root else next_up root).

Definition two_sum a b :=
  let sum := a + b in let b_part := sum - a in
  (sum, (a - (sum - b_part)) + (b - b_part)).

(** * [estimate.rs] *)

Record estimate := Estimate { value : double; error : double }.

Definition new (value error : double) :=
  Estimate value (if is_finite value && is_finite error then abs error else INFINITY).
Definition exact value := new value ZERO.
Definition rounded value multiple := new value (mul_up (mul_up (abs multiple) EPS) (abs value)).
Definition widened a more := new (value a) (add_up (error a) (abs more)).
Definition lower a := - add_up (- value a) (error a).
Definition upper a := add_up (value a) (error a).
Definition nearest value (is_zero : bool) :=
  new value (if is_zero then ZERO else max (mul_up HALF_EPS (abs value)) TINY).

Definition ball_add a b :=
  let sum := value a + value b in
  widened (nearest sum (sum =? ZERO)) (add_up (error a) (error b)).

Definition ball_sub a b := ball_add a (Estimate (- value b) (error b)).

Definition ball_mul a b :=
  let reach := add_up (abs (value b)) (error b) in
  let spread := add_up (mul_up (abs (value a)) (error b)) (mul_up (error a) reach) in
  widened (nearest (value a * value b) ((value a =? ZERO) || (value b =? ZERO))) spread.

Definition ball_div a b :=
  let size := abs (value b) in
  let clearance := - add_up (- size) (error b) in
  let spread :=
    if ZERO <? clearance
    then div_up (add_up (error a) (mul_up (div_up (abs (value a)) size) (error b))) clearance
    else INFINITY in
  widened (nearest (value a / value b) (value a =? ZERO)) spread.

Definition ball_sqrt a :=
  let square := if ZERO <? value a then value a else ZERO in
  let floor := fst (sqrt_bounds square) in let anywhere := snd (sqrt_bounds (error a)) in
  let spread := if ZERO <? floor then min anywhere (div_up (error a) floor) else anywhere in
  widened (rounded (square_root square) ONE) (if upper a <? ZERO then INFINITY else spread).

Inductive decision := Holds | TooClose | Violated.

Definition decide left right :=
  if upper left <=? lower right then Holds
  else if upper right <? lower left then Violated
  else TooClose.

Definition agrees_with a b :=
  negb (is_nan (value a) || is_nan (value b) || (upper b <? lower a) || (upper a <? lower b)).

(** * [summation.rs] *)

Definition sum_step (state : double * double) term :=
  let (high, error) := two_sum (fst state) term in (high, snd state + error).
Definition sum terms := let (high, low) := fold_left sum_step terms (ZERO, ZERO) in high + low.

Definition complex := (double * double)%type.
Definition conjugate_times (u v : complex) : complex :=
  (fst u * fst v - (- snd u) * snd v, fst u * snd v + (- snd u) * fst v).
Definition inner_product (u v : list complex) : complex :=
  let terms := map (fun pair => conjugate_times (fst pair) (snd pair)) (combine u v) in
  (sum (map fst terms), sum (map snd terms)).

(** * [distance.rs]

    The sums of products are exact, so they are modelled by their values and not by their bins: each
    vector becomes a list of Gaussian integers, at a scale that cancels from the result. *)

Local Open Scope Z_scope.

Definition exponent (x : double) := match x with B754_finite _ _ e _ => e | _ => 971 end.
Definition units lowest (x : double) :=
  match x with B754_finite s m e _ => Z.shiftl (cond_Zopp s (Zpos m)) (e - lowest) | _ => 0 end.
Definition lowest_exponent (u : list complex) :=
  fold_right (fun z => Z.min (Z.min (exponent (fst z)) (exponent (snd z)))) 971 u.
Definition integers lowest := map (fun z : complex => (units lowest (fst z), units lowest (snd z))).

Fixpoint exact_inner (u v : list (Z * Z)) :=
  match u, v with
  | (a, b) :: u, (c, d) :: v => let (re, im) := exact_inner u v in (a * c + b * d + re, a * d - b * c + im)
  | _, _ => (0, 0)
  end.

(** [|<u|v>|^2] and [|u|^2 |v|^2]. *)
Definition cosine_squared u v :=
  let u := integers (lowest_exponent u) u in let v := integers (lowest_exponent v) v in
  let (re, im) := exact_inner u v in (re * re + im * im, fst (exact_inner u u) * fst (exact_inner v v)).

Definition BITS := 80.
Definition floor_root top bottom places := Z.sqrt (Z.shiftl top (2 * places) / bottom).

Definition root top bottom :=
  if top =? 0 then exact ZERO else
  let places := BITS + 1 + Z.max 0 (Z.log2 bottom - Z.log2 top) / 2 in
  let value := nearest_to (floor_root top bottom places) (- places) in
  new value (max (EPS * value) TINY).

(** A [UnitVector]: the amplitudes as they were passed in, and its [error]. *)
Record ray := Ray { amplitudes : list complex; doubt : double }.

Definition projector_distance u v :=
  let (top, bottom) := cosine_squared (amplitudes u) (amplitudes v) in
  widened (widened (root (bottom - top) bottom) (doubt u)) (doubt v).

Definition phase_distance u v :=
  let (top, bottom) := cosine_squared (amplitudes u) (amplitudes v) in
  let one_plus_cosine := Z.shiftl 1 BITS + floor_root top bottom BITS + 1 in
  widened (widened (root (Z.shiftl (bottom - top) (BITS + 1)) (bottom * one_plus_cosine)) (doubt u)) (doubt v).
