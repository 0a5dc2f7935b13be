(** The program that counts an instance's levels. [Elimination.v] proves it right.

    The count at cost [e] is the coefficient of [X^e] in the sum, over all assignments, of a product
    with one factor for each clause. Variables are summed out one at a time, each from the product
    of the factors that mention it. The order decides the time taken, and never the result. *)

From Coq Require Import FMapPositive.
From Bignums Require Import BigN.
From LPQAOA Require Import Statements Checker.
Local Open Scope bool_scope.

(** [Shift p] is [X p], and [Term c p] is [c + X p]. *)
Inductive polynomial := Zero | Shift (p : polynomial) | Term (c : bigN) (p : polynomial).

Fixpoint plus p q :=
  match p, q with
  | Zero, r | r, Zero => r
  | Shift p, Shift q => Shift (plus p q)
  | Shift p, Term c q | Term c p, Shift q => Term c (plus p q)
  | Term c p, Term d q => Term (c + d)%bigN (plus p q)
  end.
Fixpoint multiple c p :=
  match p with Zero => Zero | Shift p => Shift (multiple c p) | Term d p => Term (c * d)%bigN (multiple c p) end.
Fixpoint times p q :=
  match p with
  | Zero => Zero
  | Shift p => Shift (times p q)
  | Term c Zero => if (c =? 1)%bigN then q else multiple c q
  | Term c p => plus (multiple c q) (Shift (times p q))
  end.
Definition monomial e := Nat.iter e Shift (Term 1%bigN Zero).
Fixpoint coefficient p e : Z :=
  match p, e with
  | Term c _, O => BigN.to_Z c
  | Shift p, S e | Term _ p, S e => coefficient p e
  | _, _ => 0%Z
  end.

(** A factor is a decision tree. Variables of lower rank are kept nearer the root. *)
Inductive factor := Leaf (p : polynomial) | Node (rank v : positive) (if_zero if_one : factor).

Section Combine.
Variables (op : polynomial -> polynomial -> polynomial) (with_zero : factor -> factor).

Fixpoint combine f := fix combine_f g :=
  match f, g with
  | Leaf Zero, h | h, Leaf Zero => with_zero h
  | Leaf p, Leaf q => Leaf (op p q)
  | Leaf _, Node s w g0 g1 => Node s w (combine_f g0) (combine_f g1)
  | Node r v f0 f1, Leaf _ => Node r v (combine f0 g) (combine f1 g)
  | Node r v f0 f1, Node s w g0 g1 =>
      if (v =? w)%positive then Node r v (combine f0 g0) (combine f1 g1)
      else if (r <? s)%positive then Node r v (combine f0 g) (combine f1 g)
      else Node s w (combine_f g0) (combine_f g1)
  end.

End Combine.

Definition sum := combine plus (fun h => h).
Definition product := combine times (fun _ => Leaf Zero).
Definition product_of fs := fold_left product fs (Leaf (monomial 0)).

Fixpoint mentions v f :=
  match f with
  | Leaf _ => false
  | Node _ w f0 f1 => if (v =? w)%positive then true else if mentions v f0 then true else mentions v f1
  end.
Fixpoint restrict v (b : bool) f :=
  match f with
  | Leaf _ => f
  | Node r w f0 f1 =>
      if (v =? w)%positive then if b then restrict v b f1 else restrict v b f0
      else Node r w (restrict v b f0) (restrict v b f1)
  end.
Definition eliminate fs v :=
  let (bucket, others) := partition (mentions v) fs in
  let given b := product_of (map (restrict v b) bucket) in
  others ++ sum (given false) (given true) :: nil.

Fixpoint value_at (x : assignment) f :=
  match f with Leaf p => p | Node _ v f0 f1 => if x v then value_at x f1 else value_at x f0 end.

Section Instance.
Variables (ec3 : instance) (rank : positive -> positive).

(** [weight e] where the clause costs [e]. A product of single tests comes out in order of rank. *)
Definition clause_factor (weight : nat -> polynomial) (c : clause) :=
  let '(i, j, k) := c in
  let test v branch := sum (product (Node (rank v) v (Leaf (monomial 0)) (Leaf Zero)) (branch 0%Z))
                           (product (Node (rank v) v (Leaf Zero) (Leaf (monomial 0))) (branch 1%Z)) in
  test i (fun a => test j (fun b => test k (fun c => Leaf (weight (Z.to_nat ((a + b + c - 1) ^ 2)))))).
Definition constraint := clause_factor (fun e => match e with O => monomial 0 | _ => Zero end).

Definition member v vs := existsb (Pos.eqb v) vs.
Definition touches c d := existsb (fun v => member v (members d)) (members c).

(** Repeating a constraint in each factor that touches it leaves three branches of its eight. *)
Definition factors :=
  map constraint (disjoint ec3) ++
  map (fun c => product (clause_factor monomial c)
                        (product_of (map constraint (filter (touches c) (disjoint ec3))))) (clauses ec3).

End Instance.

Definition rank_in (order : list positive) :=
  let ranks := snd (fold_left (fun '(r, ranks) v => (Pos.succ r, PositiveMap.add v r ranks))
                              order (1%positive, PositiveMap.empty positive)) in
  fun v => match PositiveMap.find v ranks with Some r => r | None => 1%positive end.

Definition count_levels ec3 order :=
  value_at (fun _ => false) (product_of (fold_left eliminate order (factors ec3 (rank_in order)))).

Fixpoint distinct vs := match vs with nil => true | v :: rest => negb (member v rest) && distinct rest end.
Definition all_among vs ws := forallb (fun v => member v ws) vs.
Definition same_clause (c d : clause) :=
  let '(i, j, k) := c in let '(i', j', k') := d in ((i =? i') && (j =? j') && (k =? k'))%positive.
Fixpoint same_rows (rows counted : list (Q * Z)) :=
  match rows, counted with
  | nil, nil => true
  | (e, n) :: rows, (e', n') :: counted =>
      (Qnum e =? Qnum e')%Z && (Qden e =? Qden e')%positive && (n =? n')%Z && same_rows rows counted
  | _, _ => false
  end.

Definition check_clauses ec3 :=
  let all := all_variables ec3 in
  forallb (fun c => distinct (members c) && all_among (members c) all) (clauses ec3) &&
  forallb (fun c => existsb (same_clause c) (clauses ec3)) (disjoint ec3) &&
  distinct (flat_map members (disjoint ec3)).

Definition check_order ec3 order :=
  (length order =? variables ec3)%nat && all_among (all_variables ec3) order.

(** The count comes last, and only if all else is in order, since it is the slow part. *)
Definition check_instance ec3 order rows lower upper ev :=
  if (format ev =? 2)%nat && check_clauses ec3 && check_order ec3 order && check_bounds rows lower upper ev
  then same_rows rows (occupied_levels (coefficient (count_levels ec3 order)) (4 * length (clauses ec3)))
  else false.
