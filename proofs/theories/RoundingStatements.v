(** Every statement about floating point, and no proof. The programs that they speak of are in
    [rounding/Model.v]. Underflow and overflow are excluded nowhere, unless a hypothesis says so. *)

From Flocq Require Import BinarySingleNaN.
From LPQAOA Require Export Statements Model.
Open Scope R_scope.

Definition finite (x : double) := is_finite x = true.
(** The value of a finite double, and zero for any other. *)
Definition real (x : double) : R := B2R x.
Definition epsilon := / 2 ^ 52.
Definition tiny := / 2 ^ 1074.

(** * 9. Ball arithmetic *)

Definition contains a (x : R) :=
  error a = INFINITY \/ (finite (value a) /\ finite (error a) /\
    Rabs (x - real (value a)) <= real (error a)).

Definition ball_constructors_statement := forall (v e : double) a x y,
  (Rabs (x - real v) <= Rabs (real e) -> contains (new v e) x) /\
  contains (exact v) (real v) /\
  (Rabs (x - real v) <= Rabs (real e) * epsilon * Rabs (real v) -> contains (rounded v e) x) /\
  (contains a y -> Rabs (x - y) <= Rabs (real e) -> contains (widened a e) x).

Definition ball_arithmetic_statement := forall a b x y, contains a x -> contains b y ->
  contains (ball_add a b) (x + y) /\ contains (ball_sub a b) (x - y) /\ contains (ball_mul a b) (x * y) /\
  contains (ball_div a b) (x / y) /\ (0 <= x -> contains (ball_sqrt a) (sqrt x)).

Definition decisions_statement := forall left right x y, contains left x -> contains right y ->
  (decide left right = Holds -> x <= y) /\ (decide left right = Violated -> y < x) /\
  (is_nan (value left) = false -> is_nan (value right) = false -> agrees_with left right = false -> x <> y).

(** * 10. Sums. A finite result shows that every input was finite and that nothing overflowed. *)

Definition real_sum (f : double -> R) terms := fold_right (fun x total => f x + total) 0 terms.

Definition compensated_sum_statement := forall terms, finite (sum terms) ->
  Rabs (real (sum terms) - real_sum real terms) <=
  epsilon / 2 * Rabs (real_sum real terms)
  + (INR (length terms) * epsilon) ^ 2 * real_sum (fun x => Rabs (real x)) terms.

Definition complex_value (z : complex) : C := (real (fst z), real (snd z)).
Definition vector_of (u : list complex) : vector := fun i => complex_value (nth i u (ZERO, ZERO)).

Definition inner_product_error_statement := forall n u v,
  length u = n -> length v = n -> INR n <= 2 ^ 26 ->
  let z := inner_product u v in finite (fst z) -> finite (snd z) ->
  Cmod (complex_value z - inner n (vector_of u) (vector_of v))%C <=
  3 * epsilon * norm n (vector_of u) * norm n (vector_of v) + 2 * INR n * tiny.

(** * 11. Distances, in any dimension and at any scale *)

Definition direction n (u : vector) := scale (/ norm n u) u.
(** The state [psi] is within the ray's [doubt] of the direction of its amplitudes. *)
Definition stands_for n u psi :=
  let given := vector_of (amplitudes u) in
  length (amplitudes u) = n /\ 0 < norm n given /\ normalized n psi /\
  distance n (direction n given) psi <= real (doubt u).

Definition encloses_tightly (computed : ray -> ray -> estimate) (exact : nat -> vector -> vector -> R) :=
  forall n u v psi phi, stands_for n u psi -> stands_for n v phi ->
  let d := computed u v in
  contains d (exact n psi phi) /\
  (doubt u = ZERO -> doubt v = ZERO ->
   finite (error d) /\ real (error d) <= epsilon * real (value d) + tiny).

Definition phase_distance_error_statement := encloses_tightly phase_distance distance.
Definition projector_distance_error_statement :=
  encloses_tightly projector_distance (fun n u v => sqrt (1 - Cmod (inner n u v) ^ 2)).
