(** Variable elimination counts the levels, along any order. *)

From LPQAOA Require Import Size Checker Counter Polynomials.
From LPQAOA Require Soundness.
Local Open Scope Z_scope.

Section Point.
Variable X : Z.
Let value x f := evaluate X (value_at x f).
Let value_of_all x fs := fold_right (fun f rest => value x f * rest) 1 fs.

Lemma value_node x r v f0 f1 : value x (Node r v f0 f1) = if x v then value x f1 else value x f0.
Proof. unfold value. simpl. now destruct (x v). Qed.

Lemma value_combine op with_zero (zop : Z -> Z -> Z) x :
  (forall p q, evaluate X (op p q) = zop (evaluate X p) (evaluate X q)) ->
  (forall h, value x (with_zero h) = zop 0 (value x h)) -> (forall a, zop a 0 = zop 0 a) ->
  forall f g, value x (combine op with_zero f g) = zop (value x f) (value x g).
Proof.
  intros on_leaves on_zero commutes.
  assert (zero_right : forall h, value x (with_zero h) = zop (value x h) 0)
    by (intros; now rewrite commutes).
  induction f as [p|r v f0 IH0 f1 IH1]; induction g as [q|s w g0 IHg0 g1 IHg1].
  - destruct p, q; try apply on_zero; try apply zero_right; apply on_leaves.
  - rewrite value_node. destruct p; [rewrite <- value_node with (r := s); apply on_zero| |];
      cbn [combine] in *; rewrite value_node; now destruct (x w).
  - destruct q; [apply zero_right| |]; cbn [combine]; rewrite !value_node, IH0, IH1; now destruct (x v).
  - cbn [combine] in *. destruct (Pos.eqb_spec v w) as [<-|]; [|destruct (r <? s)%positive].
    + rewrite !value_node, IH0, IH1. now destruct (x v).
    + rewrite !(value_node x r), IH0, IH1. now destruct (x v).
    + rewrite !(value_node x s). now destruct (x w).
Qed.

Lemma value_sum x f g : value x (sum f g) = value x f + value x g.
Proof. apply value_combine; auto using evaluate_plus with zarith. Qed.

Lemma value_product x f g : value x (product f g) = value x f * value x g.
Proof. apply value_combine; auto using evaluate_times with zarith. Qed.

Lemma value_monomial x e : value x (Leaf (monomial e)) = X ^ Z.of_nat e.
Proof. apply evaluate_monomial. Qed.

Lemma value_product_of x fs : value x (product_of fs) = value_of_all x fs.
Proof.
  enough (general : forall f, value x (fold_left product fs f) = value x f * value_of_all x fs).
  { unfold product_of. rewrite general, value_monomial. lia. }
  induction fs as [|g fs IH]; intros f; simpl; [|rewrite IH, value_product]; ring.
Qed.

Lemma value_of_app x fs gs : value_of_all x (fs ++ gs) = value_of_all x fs * value_of_all x gs.
Proof. unfold value_of_all. induction fs; cbn [app fold_right]; [|rewrite IHfs]; ring. Qed.

Lemma value_restrict x v b f : value x (restrict v b f) = value (assign v b x) f.
Proof.
  induction f as [|r w f0 IH0 f1 IH1]; [reflexivity|]. cbn [restrict]. rewrite value_node.
  destruct (Pos.eqb_spec v w) as [<-|].
  - rewrite assign_same. now destruct b.
  - now rewrite value_node, assign_other, IH0, IH1 by congruence.
Qed.

Lemma value_unmentioned x v b f : mentions v f = false -> value (assign v b x) f = value x f.
Proof.
  induction f as [|r w f0 IH0 f1 IH1]; [reflexivity|]. cbn [mentions].
  destruct (Pos.eqb_spec v w), (mentions v f0); try discriminate. intros.
  now rewrite !value_node, assign_other, IH0, IH1 by congruence.
Qed.

Lemma value_partition x v b fs : value_of_all (assign v b x) fs =
  let (bucket, others) := partition (mentions v) fs in
  value_of_all x others * value_of_all x (map (restrict v b) bucket).
Proof.
  unfold value_of_all. induction fs as [|f fs IH]; [reflexivity|]. cbn [partition fold_right]. rewrite IH.
  destruct (partition _ fs), (mentions v f) eqn:H; cbn [map fold_right];
    [rewrite value_restrict|rewrite value_unmentioned by assumption]; ring.
Qed.

Lemma value_eliminate x v fs : value_of_all x (eliminate fs v) = sum_over v (fun x => value_of_all x fs) x.
Proof.
  unfold sum_over, eliminate. rewrite !value_partition. destruct (partition _ fs).
  rewrite value_of_app. unfold value_of_all at 2. cbn [fold_right].
  rewrite value_sum, !value_product_of. ring.
Qed.

Lemma value_eliminate_all order : forall fs,
  value_of_all (fun _ => false) (fold_left eliminate order fs) = total order (fun x => value_of_all x fs).
Proof.
  induction order as [|v order IH]; intros fs; [symmetry; apply Z.add_0_r|].
  rewrite total_cons. cbn [fold_left]. rewrite IH. apply zsum_ext. intros. apply value_eliminate.
Qed.

Lemma value_clause rank weight x c :
  value x (clause_factor rank weight c) = evaluate X (weight (clause_cost x c)).
Proof.
  destruct c as [[i j] k]. unfold clause_factor, clause_cost. cbv beta zeta.
  repeat rewrite value_sum, !value_product. rewrite !value_node, !value_monomial.
  change (X ^ Z.of_nat 0) with 1. unfold value. cbn [value_at evaluate].
  destruct (x i), (x j), (x k); cbn [Z.b2z]; ring.
Qed.

Lemma value_constraints rank x cs :
  value_of_all x (map (constraint rank) cs) = Z.b2z (total_cost cs x =? 0)%nat.
Proof.
  unfold value_of_all. induction cs as [|c cs IH]; [reflexivity|]. cbn [map fold_right].
  unfold constraint at 1. rewrite IH, value_clause, total_cost_cons.
  destruct (clause_cost x c); [rewrite evaluate_monomial; apply Z.mul_1_l|reflexivity].
Qed.

Lemma satisfied_part p cs x : total_cost cs x = O -> total_cost (filter p cs) x = O.
Proof.
  induction cs as [|c cs IH]; [reflexivity|]. cbn [filter]. destruct (p c); rewrite !total_cost_cons; lia.
Qed.

Lemma value_factors ec3 rank x : value_of_all x (factors ec3 rank) =
  Z.b2z (total_cost (disjoint ec3) x =? 0)%nat * X ^ Z.of_nat (total_cost (clauses ec3) x).
Proof.
  unfold factors. rewrite value_of_app, value_constraints.
  destruct (Nat.eqb_spec (total_cost (disjoint ec3) x) 0); [f_equal|reflexivity].
  unfold value_of_all. induction (clauses ec3) as [|c cs IH]; [reflexivity|]. cbn [map fold_right].
  rewrite IH, value_product, value_clause, value_product_of, value_constraints, satisfied_part
    by assumption.
  rewrite evaluate_monomial, total_cost_cons, Nat2Z.inj_add, Z.pow_add_r by lia. cbn [Nat.eqb Z.b2z]. ring.
Qed.

End Point.

Theorem count_levels_right ec3 order e : Permutation (all_variables ec3) order ->
  coefficient (count_levels ec3 order) e = Z.of_nat (states_at ec3 e).
Proof.
  intros complete. apply coefficients_count. intros X _. unfold count_levels, feasible.
  rewrite value_product_of, value_eliminate_all, <- (total_permutation _ _ complete), zsum_filter.
  apply zsum_ext. intros. apply value_factors.
Qed.

Lemma member_iff v vs : member v vs = true <-> In v vs.
Proof.
  unfold member. rewrite existsb_exists. split.
  - now intros (w & ? & ->%Pos.eqb_eq).
  - exists v. now rewrite Pos.eqb_refl.
Qed.

Lemma distinct_sound vs : distinct vs = true -> NoDup vs.
Proof.
  induction vs as [|v vs IH]; [constructor|]. intros [fresh ?]%andb_prop. constructor; [|auto].
  rewrite <- member_iff. now destruct (member v vs).
Qed.

Lemma all_among_sound vs ws : all_among vs ws = true -> incl vs ws.
Proof. unfold all_among. rewrite forallb_forall. intros H v Hv. apply member_iff. auto. Qed.

Lemma check_clauses_sound ec3 : check_clauses ec3 = true -> valid_instance ec3.
Proof.
  intros [[each chosen]%andb_prop apart]%andb_prop. rewrite forallb_forall in each, chosen.
  split; [|split; [|now apply distinct_sound]].
  - intros c [? ?]%each%andb_prop. auto using distinct_sound, all_among_sound.
  - intros [[i j] k] ([[i' j'] k'] & ? & same)%chosen%existsb_exists. unfold same_clause in same.
    rewrite !Bool.andb_true_iff, !Pos.eqb_eq in same. now destruct same as [[-> ->] ->].
Qed.

Lemma same_rows_sound rows : forall counted, same_rows rows counted = true -> rows = counted.
Proof.
  induction rows as [|[[a b] n] rows IH]; intros [|[[a' b'] n'] counted]; try easy. simpl.
  rewrite !Bool.andb_true_iff, !Z.eqb_eq, Pos.eqb_eq. now intros [[[-> ->] ->] ->%IH].
Qed.

Theorem instance_checker_sound ec3 order rows lower upper ev :
  check_instance ec3 order rows lower upper ev = true -> certified_instance ec3 rows lower upper.
Proof.
  unfold check_instance. destruct (_ && _)%bool eqn:H; [|discriminate]. intros counted%same_rows_sound.
  apply andb_prop in H as [[[_ valid]%andb_prop [long%Nat.eqb_eq complete]%andb_prop]%andb_prop bounds].
  split; [now apply check_clauses_sound|]. split; [|now apply Soundness.check_bounds_sound with ev].
  rewrite counted. f_equal. extensionality e. apply count_levels_right, NoDup_Permutation_bis.
  - apply all_variables_distinct.
  - unfold all_variables. rewrite map_length, seq_length. lia.
  - now apply all_among_sound.
Qed.
