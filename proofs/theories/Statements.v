(** Every definition and headline statement about exact mathematics, and no proof; floating point
    follows in [RoundingStatements.v]. [Theorems.v] proves each [..._statement], and [Examples.v]
    shows that its hypotheses can be met. *)

From Coq Require Export QArith Reals List.
From Coq Require Import Permutation Sorted.
From Coquelicot Require Export Complex.
From Coquelicot Require Series.
Open Scope R_scope.

(** * Vectors: a vector of dimension [n] is read at the indices [0 .. n-1] *)

Fixpoint rsum n (f : nat -> R) : R := match n with O => 0 | S k => rsum k f + f k end.
Fixpoint rprod n (f : nat -> R) : R := match n with O => 1 | S k => rprod k f * f k end.
Fixpoint csum n (f : nat -> C) : C := match n with O => 0 | S k => (csum k f + f k)%C end.

Definition vector := nat -> C.
Definition cis (t : R) : C := (cos t, sin t).
Definition scale (a : C) (u : vector) : vector := fun i => (a * u i)%C.
Definition add (u v : vector) : vector := fun i => (u i + v i)%C.
Definition sub (u v : vector) : vector := fun i => (u i - v i)%C.
Definition inner n (u v : vector) : C := csum n (fun i => Cconj (u i) * v i)%C.
Definition norm n (u : vector) : R := sqrt (Re (inner n u u)).
Definition normalized n (u : vector) := norm n u = 1.
Definition preserves_inner n (U : vector -> vector) :=
  forall x y, inner n (U x) (U y) = inner n x y.
Definition has_operator_norm n (A : vector -> vector) (c : R) :=
  (forall x, norm n (A x) <= c * norm n x) /\ exists x, normalized n x /\ norm n (A x) = c.

(** * 1. The phase distance and the projector lemma *)

Definition distance n u v := sqrt (2 - 2 * Cmod (inner n u v)).
Definition project n (u x : vector) : vector := scale (inner n u x) u.

(** The closed form is the minimum over all global phases. *)
Definition distance_is_minimum_statement := forall n u v,
  normalized n u -> normalized n v ->
  (forall t, distance n u v <= norm n (sub u (scale (cis t) v))) /\
  (exists t, distance n u v = norm n (sub u (scale (cis t) v))).

Definition distance_triangle_statement := forall n u v w,
  normalized n u -> normalized n v -> normalized n w ->
  distance n u w <= distance n u v + distance n v w.

Definition projector_distance_statement := forall n u v,
  normalized n u -> normalized n v ->
  let c := sqrt (1 - Cmod (inner n u v) ^ 2) in
  has_operator_norm n (fun x => sub (project n u x) (project n v x)) c /\ c <= distance n u v.

(** * 2. The projector mixer *)

Definition mixer n (phi : vector) (beta : R) (x : vector) : vector :=
  add (scale (cis (- beta)) x) (scale (1 - cis (- beta))%C (project n phi x)).

Definition mixer_unitary_statement := forall n phi beta, normalized n phi ->
  preserves_inner n (mixer n phi beta) /\
  forall x, mixer n phi beta (mixer n phi (- beta) x) = x.

Definition converges (z : nat -> C) (limit : C) :=
  Un_cv (fun k => Re (z k)) (Re limit) /\ Un_cv (fun k => Im (z k)) (Im limit).

(** The mixer is the sum of [A^k / k!], for [A = -i beta (I - |phi><phi|)]. *)
Definition mixer_exponential_statement := forall n phi beta x i, normalized n phi ->
  let A y := scale (0, - beta) (sub y (project n phi y)) in
  converges (fun K => csum K (fun k => RtoC (/ INR (fact k)) * Nat.iter k A x i)%C)
            (mixer n phi beta x i).

Definition mixer_distance_statement := forall n u v beta,
  normalized n u -> normalized n v ->
  has_operator_norm n (fun x => sub (mixer n u beta x) (mixer n v beta x))
    (2 * Rabs (sin (beta / 2)) * sqrt (1 - Cmod (inner n u v) ^ 2)).

(** * 3. Stability *)

(** [phase i] is the angle of basis state [i]: gamma times its cost, summed over the costs. *)
Record layer := { phase : nat -> R; mixer_angle : R }.
Definition rotate (theta : nat -> R) (x : vector) : vector := fun i => (cis (- theta i) * x i)%C.
Fixpoint run_layers n (phi : vector) (layers : list layer) (x : vector) : vector :=
  match layers with
  | nil => x
  | l :: rest => run_layers n phi rest (mixer n phi (mixer_angle l) (rotate (phase l) x))
  end.

(** A fixed-mixer stage is any unitary. A projector stage takes its input as its reference. *)
Inductive stage := Fixed (U : vector -> vector) | Projector (layers : list layer).
Definition valid_stage n st := match st with Fixed U => preserves_inner n U | _ => True end.
Definition run_stage n st x :=
  match st with Fixed U => U x | Projector layers => run_layers n x layers x end.
Fixpoint run_stages n (stages : nat -> stage) (start : vector) j : vector :=
  match j with O => start | S k => run_stage n (stages k) (run_stages n stages start k) end.

Definition budget (size : R -> R) st :=
  match st with
  | Fixed _ => 0
  | Projector layers => fold_right (fun l b => size (mixer_angle l) + b) 0 layers
  end.

(** Each of [m] stages takes its ideal input to within [eps] of its ideal output. *)
Definition accurate_stages n m stages (ideal : nat -> vector) (eps : nat -> R) :=
  (forall j, (j <= m)%nat -> normalized n (ideal j)) /\
  (forall j, (j < m)%nat -> valid_stage n (stages j) /\
     distance n (run_stage n (stages j) (ideal j)) (ideal (S j)) <= eps j).

Definition stable_with (size : R -> R) := forall n m stages ideal eps,
  accurate_stages n m stages ideal eps ->
  let error j := distance n (run_stages n stages (ideal O) j) (ideal j) in
  let growth j := 1 + budget size (stages j) in
  (forall j, (j < m)%nat -> error (S j) <= growth j * error j + eps j) /\
  error m <= rsum m (fun j => eps j * rprod m (fun k => if (j <? k)%nat then growth k else 1)).

Definition stability_sharp_statement := stable_with (fun beta => 2 * Rabs (sin (beta / 2))).
Definition stability_statement := stable_with Rabs.

(** Stage [j] may instead take its reference from the state after [source j <= j] stages. Then [B]
    multiplies the error of that state, and the product bound stands as it is. *)
Definition run_stage_on n st (reference x : vector) :=
  match st with Fixed U => U x | Projector layers => run_layers n reference layers x end.
Definition accurate_run n m stages (source : nat -> nat) (actual ideal : nat -> vector) eps :=
  actual O = ideal O /\ (forall j, (j <= m)%nat -> normalized n (ideal j)) /\
  forall j, (j < m)%nat -> valid_stage n (stages j) /\ (source j <= j)%nat /\
    actual (S j) = run_stage_on n (stages j) (actual (source j)) (actual j) /\
    distance n (run_stage_on n (stages j) (ideal (source j)) (ideal j)) (ideal (S j)) <= eps j.

Definition stable_on_references_with (size : R -> R) := forall n m stages source actual ideal eps,
  accurate_run n m stages source actual ideal eps ->
  let error j := distance n (actual j) (ideal j) in
  let B j := budget size (stages j) in
  (forall j, (j < m)%nat -> error (S j) <= error j + B j * error (source j) + eps j) /\
  (forall bound : nat -> R, 0 <= bound O ->
     (forall j, (j < m)%nat -> bound j + B j * bound (source j) + eps j <= bound (S j)) ->
     error m <= bound m) /\
  error m <= rsum m (fun j => eps j * rprod m (fun k => if (j <? k)%nat then 1 + B k else 1)).

Definition reference_stability_statement :=
  stable_on_references_with (fun beta => 2 * Rabs (sin (beta / 2))) /\ stable_on_references_with Rabs.

(** ** The ceiling: whatever its phases, a projector stage lifts a set's probability no higher *)

Definition part (set : nat -> bool) (x : vector) : vector := fun i => if set i then x i else 0.
Definition turn sin_r beta := 2 * asin (Rabs (sin (beta / 2)) * sin_r).

Definition ceiling_statement := forall n set phi x layers sin_a sin_r,
  normalized n phi -> normalized n x ->
  norm n (part set x) <= sin_a <= 1 -> norm n (part set phi) <= sin_r <= 1 ->
  norm n (part set (run_layers n phi layers x)) ^ 2 <=
  sin (Rmin (PI / 2) (asin sin_a + budget (turn sin_r) (Projector layers))) ^ 2.

(** ** Duhamel's bound, for any Hermitian matrices *)

Definition matrix := nat -> vector.
Definition act n (M : matrix) (x : vector) : vector := fun i => csum n (fun j => M i j * x j)%C.
Definition hermitian n (M : matrix) :=
  forall i j, (i < n)%nat -> (j < n)%nat -> M j i = Cconj (M i j).
Definition differ_by_at_most n (A B : vector -> vector) c :=
  forall x, norm n (sub (A x) (B x)) <= c * norm n x.

(** [exp (-i t H) x] is the sum over [k] of [t^k / k! (-i H)^k x]. *)
Definition evolution_term n H t x i k : C :=
  (RtoC (t ^ k / INR (fact k)) * Nat.iter k (fun y => scale (- Ci) (act n H y)) x i)%C.
Definition evolution n H t x : vector := fun i =>
  (Series.Series (fun k => Re (evolution_term n H t x i k)),
   Series.Series (fun k => Im (evolution_term n H t x i k))).

Definition evolution_unitary_statement := forall n H t, hermitian n H ->
  (forall x i, (i < n)%nat ->
     converges (fun K => csum K (evolution_term n H t x i)) (evolution n H t x i)) /\
  preserves_inner n (evolution n H t).

Definition duhamel_factor_statement := forall n H H' c beta,
  hermitian n H -> hermitian n H' -> differ_by_at_most n (act n H) (act n H') c ->
  differ_by_at_most n (evolution n H beta) (evolution n H' beta) (Rabs beta * c).

(** A layer is a pair [(gamma, beta)], and the first of the list acts first. *)
Fixpoint circuit n (H cost : matrix) (angles : list (R * R)) (x : vector) : vector :=
  match angles with
  | nil => x
  | (gamma, beta) :: rest => circuit n H cost rest (evolution n H beta (evolution n cost gamma x))
  end.

Definition duhamel_layers_statement := forall n H H' cost c angles,
  hermitian n H -> hermitian n H' -> hermitian n cost -> differ_by_at_most n (act n H) (act n H') c ->
  differ_by_at_most n (circuit n H cost angles) (circuit n H' cost angles)
    (fold_right (fun layer total => Rabs (snd layer) + total) 0 angles * c).

(** * 4. Level reduction: basis state [i] lies in level [level i], one of [q] *)

Definition level_weight n (level : nat -> nat) (density : nat -> R) (a : nat) :=
  rsum n (fun i => if (level i =? a)%nat then density i else 0).
Fixpoint run_levels q (w : nat -> R) (layers : list layer) (f : vector) : vector :=
  match layers with
  | nil => f
  | l :: rest =>
      let g := rotate (phase l) f in
      let z := cis (- mixer_angle l) in
      let overlap := csum q (fun b => w b * g b)%C in
      run_levels q w rest (fun a => z * g a + (1 - z) * overlap)%C
  end.
Definition spread (level : nat -> nat) (l : layer) :=
  {| phase := fun i => phase l (level i); mixer_angle := mixer_angle l |}.

(** The phases depend on the level alone; the loss need not. *)
Definition level_reduction_statement := forall n q level phi layers (loss : nat -> R),
  (forall i, (i < n)%nat -> (level i < q)%nat) ->
  let w := level_weight n level (fun i => Cmod (phi i) ^ 2) in
  let v := level_weight n level (fun i => loss i * Cmod (phi i) ^ 2) in
  let f := run_levels q w layers (fun _ => 1) in
  let dense := run_stage n (Projector (map (spread level) layers)) phi in
  (forall i, dense i = f (level i) * phi i)%C /\
  rsum n (fun i => loss i * Cmod (dense i) ^ 2) = rsum q (fun a => v a * Cmod (f a) ^ 2).

(** With a reference [chi] other than the input [phi], the state is [f chi + u phi], level by level. *)
Definition level_inner n (level : nat -> nat) (loss : nat -> R) (x y : vector) a :=
  csum n (fun i => if (level i =? a)%nat then loss i * Cconj (x i) * y i else 0)%C.
Fixpoint run_level_pairs q (w c : vector) (layers : list layer) (f u : vector) : vector * vector :=
  match layers with
  | nil => (f, u)
  | l :: rest =>
      let g := rotate (phase l) f in let h := rotate (phase l) u in
      let z := cis (- mixer_angle l) in
      let overlap := csum q (fun b => w b * g b + c b * h b)%C in
      run_level_pairs q w c rest (fun a => z * g a + (1 - z) * overlap)%C (scale z h)
  end.

Definition level_pair_reduction_statement := forall n q level chi phi layers loss f u,
  (forall i, (i < n)%nat -> (level i < q)%nat) ->
  let w := level_inner n level (fun _ => 1) in let v := level_inner n level loss in
  run_level_pairs q (w chi chi) (w chi phi) layers (fun _ => 0) (fun _ => 1) = (f, u) ->
  let dense := run_layers n chi (map (spread level) layers) phi in
  (forall i, dense i = f (level i) * chi i + u (level i) * phi i)%C /\
  rsum n (fun i => loss i * Cmod (dense i) ^ 2) =
  rsum q (fun a => Re (v chi chi a * (Cconj (f a) * f a) + v chi phi a * (2 * Cconj (f a) * u a)
                       + v phi phi a * (Cconj (u a) * u a))%C).

(** * 5. The spectrum of [H(s) = (1 - s) (I - |F><F|) + s C]

    [C] is diagonal with entries [energy i], and [F] has entries [sqrt (weight i)]. Positive
    energies may repeat, so a table is either the level basis or, when the solution is unique,
    the whole feasible space with equal weights. [H(s)] is real and symmetric. *)

Record table := { size : nat; energy : nat -> R; weight : nat -> R }.
Definition valid_table t :=
  (2 <= size t)%nat /\ energy t 0 = 0 /\ 0 < energy t 1 /\
  (forall i, (1 <= i < size t)%nat -> energy t 1 <= energy t i) /\
  (forall i, (i < size t)%nat -> 0 < weight t i) /\ rsum (size t) (weight t) = 1.

Definition overlap t (x : nat -> R) := rsum (size t) (fun j => sqrt (weight t j) * x j).
Definition hamiltonian t s (x : nat -> R) i :=
  (1 - s) * (x i - sqrt (weight t i) * overlap t x) + s * energy t i * x i.
Definition eigenvector t s E x :=
  (exists i, (i < size t)%nat /\ x i <> 0) /\
  (forall i, (i < size t)%nat -> hamiltonian t s x i = E * x i).
Definition eigenvalue t s E := exists x, eigenvector t s E x.

(** The two lowest eigenvalues, counted with multiplicity: [E0] has a line of eigenvectors. *)
Definition lowest_two t s E0 E1 :=
  E0 < E1 /\ eigenvalue t s E0 /\ eigenvalue t s E1 /\
  (forall E, eigenvalue t s E -> E = E0 \/ E1 <= E) /\
  exists ground, forall x, eigenvector t s E0 x ->
    exists c, forall i, (i < size t)%nat -> x i = c * ground i.
Definition has_gap t s g := exists E0, lowest_two t s E0 (E0 + g).

Definition secular t x := rsum (size t) (fun i => weight t i / (energy t i - x)).

Definition secular_roots_statement := forall t s, valid_table t -> 0 < s < 1 ->
  let root x := secular t x = s / (1 - s) in
  exists x0 x1, x0 < 0 < x1 /\ x1 < energy t 1 /\ root x0 /\ root x1 /\
    (forall x, x < 0 -> root x -> x = x0) /\
    (forall x, 0 < x < energy t 1 -> root x -> x = x1) /\
    lowest_two t s (1 - s + s * x0) (1 - s + s * x1).

Definition gap_well_defined_statement := forall t s, valid_table t -> 0 <= s <= 1 ->
  exists! g, has_gap t s g.

(** Merging equal energies keeps the gap: that of the level basis is that of the whole space. *)
Definition merges (level : nat -> nat) fine coarse :=
  level 1%nat = 1%nat /\
  (forall i, (i < size fine)%nat ->
     (level i < size coarse)%nat /\ energy fine i = energy coarse (level i)) /\
  (forall a, (a < size coarse)%nat -> weight coarse a = level_weight (size fine) level (weight fine) a).
Definition level_basis_gap_statement := forall level fine coarse s g,
  valid_table fine -> valid_table coarse -> merges level fine coarse -> 0 <= s <= 1 ->
  has_gap fine s g <-> has_gap coarse s g.

(** * 6. The minimum gap *)

Definition minimum_gap_within t lower upper :=
  (forall s, 0 <= s <= 1 -> exists g, has_gap t s g /\ lower <= g) /\
  (exists s g, 0 <= s <= 1 /\ has_gap t s g /\ g <= upper).

Definition moment t k := rsum (size t - 1) (fun i => weight t (S i) / energy t (S i) ^ k).
Definition prefactor t := 2 * moment t 1 / ((1 + moment t 1) * sqrt (moment t 2)).
Definition gap_formula t := prefactor t * sqrt (weight t 0).
Definition energies_between_one_and top t :=
  forall i, (1 <= i < size t)%nat -> 1 <= energy t i <= top.

Definition finite_size_gap_statement := forall t, valid_table t -> 1 <= energy t 1 ->
  let delta := sqrt (weight t 0 / moment t 2) in
  minimum_gap_within t ((1 - 3 * delta) * gap_formula t) ((1 + delta / 2) * gap_formula t).

Definition prefactor_bounds_statement := forall t top,
  valid_table t -> energies_between_one_and top t -> (1 - weight t 0) / top <= prefactor t <= 2.

(** The formula holds up to [1 + o(1)] as [top^2 / L] tends to zero, where [weight 0 = 1 / L]. *)
Definition asymptotic_gap_statement := forall eps, 0 < eps -> exists small, 0 < small /\
  forall t top, valid_table t -> energies_between_one_and top t -> top ^ 2 * weight t 0 <= small ->
  minimum_gap_within t ((1 - eps) * gap_formula t) ((1 + eps) * gap_formula t).

(** The table that a certificate speaks of, from its rows (energy, number of states). *)
Definition total_count (rows : list (Q * Z)) := fold_right (fun row n => snd row + n)%Z 0%Z rows.
Definition table_of (rows : list (Q * Z)) := {|
  size := length rows;
  energy i := Q2R (fst (nth i rows (0%Q, 0%Z)));
  weight i := IZR (snd (nth i rows (0%Q, 0%Z))) / IZR (total_count rows) |}.
Definition certified_gap rows (lower upper : Q) :=
  valid_table (table_of rows) /\ minimum_gap_within (table_of rows) (Q2R lower) (Q2R upper).

(** ** Exact Cover 3. Variables count from 1, as in a file. *)

Definition clause := (positive * positive * positive)%type.
Record instance := { variables : nat; clauses : list clause; disjoint : list clause }.
Definition members (c : clause) := let '(i, j, k) := c in i :: j :: k :: nil.
Definition all_variables ec3 := map Pos.of_succ_nat (seq 0 (variables ec3)).
Definition valid_instance ec3 :=
  (forall c, In c (clauses ec3) -> NoDup (members c) /\ incl (members c) (all_variables ec3)) /\
  incl (disjoint ec3) (clauses ec3) /\ NoDup (flat_map members (disjoint ec3)).

Definition assignment := positive -> bool.
Definition assign v b (x : assignment) : assignment := fun w => if (w =? v)%positive then b else x w.
Fixpoint assignments (vs : list positive) : list assignment :=
  match vs with
  | nil => (fun _ => false) :: nil
  | v :: rest => flat_map (fun x => assign v false x :: assign v true x :: nil) (assignments rest)
  end.

Definition clause_cost (x : assignment) (c : clause) : nat :=
  let '(i, j, k) := c in Z.to_nat ((Z.b2z (x i) + Z.b2z (x j) + Z.b2z (x k) - 1) ^ 2).
Definition total_cost (cs : list clause) x := list_sum (map (clause_cost x) cs).
Definition feasible ec3 :=
  filter (fun x => total_cost (disjoint ec3) x =? 0)%nat (assignments (all_variables ec3)).
Definition states_at ec3 e := length (filter (fun x => total_cost (clauses ec3) x =? e)%nat (feasible ec3)).

(** [L = 2^N (3/8)^m] and [R <= 4 (M - m)]. *)
Definition ec3_size_statement := forall ec3, valid_instance ec3 ->
  INR (length (feasible ec3)) = 2 ^ variables ec3 * (3 / 8) ^ length (disjoint ec3) /\
  forall x, In x (feasible ec3) ->
    (total_cost (clauses ec3) x <= 4 * (length (clauses ec3) - length (disjoint ec3)))%nat.

(** The whole feasible space, with one basis state for each assignment, in order of cost. *)
Definition feasible_space ec3 t := exists costs,
  Permutation costs (map (total_cost (clauses ec3)) (feasible ec3)) /\ Sorted le costs /\
  t = {| size := length costs; energy i := INR (nth i costs O); weight _ := / INR (length costs) |}.

(** The paper's theorem, for instances with a unique solution and at most [c N^k] clauses. *)
Definition ec3_gap_statement := forall c k eps, 0 < eps -> exists large, forall ec3 t,
  let N := variables ec3 in let M := length (clauses ec3) in let m := length (disjoint ec3) in
  valid_instance ec3 -> states_at ec3 0 = 1%nat -> feasible_space ec3 t ->
  (large <= N)%nat -> (M <= c * N ^ k)%nat ->
  let L := 2 ^ N * (3 / 8) ^ m in let formula := prefactor t / sqrt L in
  minimum_gap_within t ((1 - eps) * formula) ((1 + eps) * formula) /\
  (1 - / L) / (4 * INR (M - m)) <= prefactor t <= 2.

(** What a certificate with clauses proves: its rows are the instance's occupied levels. *)
Definition occupied_levels (count : nat -> Z) top : list (Q * Z) :=
  map (fun e => (inject_Z (Z.of_nat e), count e)) (filter (fun e => 0 <? count e)%Z (seq 0 (S top))).
Definition certified_instance ec3 rows lower upper :=
  valid_instance ec3 /\
  rows = occupied_levels (fun e => Z.of_nat (states_at ec3 e)) (4 * length (clauses ec3)) /\
  certified_gap rows lower upper.

(** With a unique solution, its bounds hold for the gap of the whole feasible space. *)
Definition certified_space_statement := forall ec3 rows lower upper t,
  certified_instance ec3 rows lower upper -> states_at ec3 0 = 1%nat -> feasible_space ec3 t ->
  minimum_gap_within t (Q2R lower) (Q2R upper).

(** * 7. The variance of the loss under a Grover mixer

    [E] is an expectation, and [p a] the random population of level [a], one of [d]. *)

Definition haar_moments {Omega} (E : (Omega -> R) -> R) d (p : nat -> Omega -> R) :=
  (forall c X Y, E (fun o => c * X o + Y o) = c * E X + E Y) /\
  (forall a, (a < d)%nat -> E (p a) = 1 / INR d) /\
  (forall a b, (a < d)%nat -> (b < d)%nat ->
     E (fun o => p a o * p b o) = (if (a =? b)%nat then 2 else 1) / (INR d * (INR d + 1))).
Definition loss_variance {Omega} (E : (Omega -> R) -> R) d p (cost : nat -> R) :=
  let loss o := rsum d (fun a => cost a * p a o) in E (fun o => loss o * loss o) - E loss ^ 2.

Definition grover_variance_statement := forall Omega (E : (Omega -> R) -> R) d p cost,
  (1 <= d)%nat -> haar_moments E d p ->
  let mean := rsum d cost / INR d in
  loss_variance E d p cost = rsum d (fun a => (cost a - mean) ^ 2) / (INR d * (INR d + 1)).

(** Distinct integer levels, in ascending order, divided by any [c > 0]. With [c] the norm of the
    cost, which is at most [M N^s / s!], the last bound is the paper's. *)
Definition integer_variance_statement := forall Omega (E : (Omega -> R) -> R) d p (cost : nat -> Z) c,
  (2 <= d)%nat -> haar_moments E d p -> (forall a, (S a < d)%nat -> (cost a < cost (S a))%Z) -> 0 < c ->
  let variance := loss_variance E d p (fun a => IZR (cost a) / c) in
  (INR d - 1) / (12 * c ^ 2) <= variance /\
  forall M N s, c <= M * N ^ s / INR (fact s) ->
    INR (fact s) ^ 2 / (12 * (M * N ^ s) ^ 2) <= variance.

(** The moments follow from invariance. It is asked only of products of two populations: no [E]
    is invariant on all functions, by the Banach-Tarski paradox. Haar measure qualifies, once its
    integral is extended linearly in any way, and so does every 2-design. *)
Definition population a (psi : vector) := Cmod (psi a) ^ 2.
Definition unitary d (U : matrix) := forall a b, (a < d)%nat -> (b < d)%nat ->
  inner d (U a) (U b) = if (a =? b)%nat then 1 else 0.
Definition invariant_expectation d (E : (vector -> R) -> R) :=
  (forall c X Y, E (fun psi => c * X psi + Y psi) = c * E X + E Y) /\ E (fun _ => 1) = 1 /\
  (forall X Y, (forall psi, normalized d psi -> X psi = Y psi) -> E X = E Y) /\
  forall U a b, unitary d U -> (a < d)%nat -> (b < d)%nat ->
    E (fun psi => population a (act d U psi) * population b (act d U psi)) =
    E (fun psi => population a psi * population b psi).

Definition invariant_moments_statement := forall d E, (1 <= d)%nat ->
  invariant_expectation d E -> haar_moments E d population.

Definition invariant_variance_statement := forall d E cost, (1 <= d)%nat ->
  invariant_expectation d E ->
  let mean := rsum d cost / INR d in
  E (fun psi => rsum d (fun a => cost a * population a psi)) = mean /\
  loss_variance E d population cost = rsum d (fun a => (cost a - mean) ^ 2) / (INR d * (INR d + 1)).

(** * 8. Resource units: [layer_cost] leaves out the replays of earlier stages *)

Record stage_cost := { replays : bool; depth : nat; layer_cost : nat }.
Definition replay_factor st := (if replays st then 1 + 2 * depth st else 1)%nat.
Definition resource_units (preparation : nat) (stages : list stage_cost) :=
  fold_left (fun a st => replay_factor st * a + depth st * layer_cost st)%nat stages preparation.

Definition preparation_cost_statement := forall r0 stages,
  (resource_units r0 stages =
   resource_units 0 stages + r0 * fold_right Nat.mul 1 (map replay_factor stages))%nat.
