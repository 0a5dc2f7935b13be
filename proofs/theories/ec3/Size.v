(** The size of the feasible set, and its highest cost. *)

From LPQAOA Require Export Assignments.

Lemma complement {A} (part : list A) : NoDup part -> forall whole, incl part whole ->
  exists rest, Permutation whole (part ++ rest).
Proof.
  induction 1 as [|a part fresh _ IH]; intros whole inside; [now exists whole|].
  destruct (in_split a whole) as (before & after & ->); [apply inside; now left|].
  destruct (IH (before ++ after)) as [rest H].
  - intros b Hb. specialize (inside b (or_intror Hb)). rewrite in_app_iff in *. simpl in inside.
    intuition congruence.
  - exists rest. symmetry. now apply Permutation_cons_app.
Qed.

Lemma total_cost_cons c cs x : total_cost (c :: cs) x = (clause_cost x c + total_cost cs x)%nat.
Proof. reflexivity. Qed.

Lemma total_cost_ignores v b x cs :
  ~ In v (flat_map members cs) -> total_cost cs (assign v b x) = total_cost cs x.
Proof.
  induction cs as [|[[i j] k] cs IH]; intros H; [reflexivity|]. simpl in H.
  rewrite !total_cost_cons, IH by tauto. unfold clause_cost. now rewrite !assign_other by tauto.
Qed.

Lemma count_satisfying cs rest : NoDup (flat_map members cs) ->
  total (flat_map members cs ++ rest) (fun x => Z.b2z (total_cost cs x =? 0)%nat) =
  (3 ^ Z.of_nat (length cs) * 2 ^ Z.of_nat (length rest))%Z.
Proof.
  induction cs as [|[[i j] k] cs IH]; intros distinct.
  - cbn [flat_map app]. change (total rest (fun _ => 1%Z) = 1 * 2 ^ Z.of_nat (length rest))%Z.
    induction rest as [|v rest IH]; [reflexivity|]. rewrite total_cons. cbn [length].
    rewrite Nat2Z.inj_succ, Z.pow_succ_r by lia. change (sum_over v _) with (fun _ : assignment => 2 * 1)%Z.
    unfold total in *. rewrite (zsum_scale 2 (fun _ => 1%Z)). lia.
  - cbn [flat_map members app length] in *. rewrite !NoDup_cons_iff in distinct. simpl In in distinct.
    rewrite !total_cons, Nat2Z.inj_succ, Z.pow_succ_r, <- Z.mul_assoc, <- IH by (tauto || lia).
    unfold total. rewrite <- zsum_scale. apply zsum_ext. intros x. unfold sum_over.
    rewrite !total_cost_cons, !total_cost_ignores by tauto. unfold clause_cost.
    rewrite !assign_same, !(assign_other i j), !(assign_other i k), !assign_same, !(assign_other j k),
      !assign_same by tauto.
    now destruct (total_cost cs x).
Qed.

Lemma members_length cs : length (flat_map members cs) = (3 * length cs)%nat.
Proof. induction cs as [|[[i j] k] cs IH]; simpl; lia. Qed.

Lemma feasible_size ec3 : valid_instance ec3 -> exists free,
  variables ec3 = (3 * length (disjoint ec3) + free)%nat /\
  INR (length (feasible ec3)) = 3 ^ length (disjoint ec3) * 2 ^ free.
Proof.
  intros (in_range & chosen & distinct).
  destruct (complement _ distinct (all_variables ec3)) as [rest order].
  { intros v Hv. apply in_flat_map in Hv as (c & Hc & Hv). now apply (in_range c (chosen c Hc)). }
  exists (length rest). split.
  - apply Permutation_length in order. unfold all_variables in order.
    now rewrite map_length, seq_length, app_length, members_length in order.
  - rewrite INR_IZR_INZ, !pow_IZR, <- mult_IZR, <- count_satisfying by assumption. f_equal.
    rewrite <- (total_permutation _ _ order). apply length_filter.
Qed.

Lemma total_cost_le cs x : (total_cost cs x <= 4 * length cs)%nat.
Proof.
  induction cs as [|[[i j] k] cs IH]; [reflexivity|]. rewrite total_cost_cons. cbn [length].
  enough (clause_cost x (i, j, k) <= 4)%nat by lia. simpl. destruct (x i), (x j), (x k); simpl; lia.
Qed.

Lemma disjoint_distinct cs : NoDup (flat_map members cs) -> NoDup cs.
Proof.
  induction cs as [|[[i j] k] cs IH]; simpl; rewrite ?NoDup_cons_iff; [constructor|].
  intros (fresh & _ & _ & distinct). split; [|auto]. intros again. apply fresh. do 2 right.
  apply in_flat_map. exists (i, j, k). simpl. auto.
Qed.

Theorem ec3_size : ec3_size_statement.
Proof.
  intros ec3 valid. split.
  - destruct (feasible_size ec3 valid) as (free & -> & ->). rewrite pow_add, pow_mult.
    replace 3 with (2 ^ 3 * (3 / 8)) at 1 by lra. rewrite Rpow_mult_distr. ring.
  - intros x Hx. apply filter_In in Hx as [_ satisfied]. apply Nat.eqb_eq in satisfied.
    destruct valid as (_ & chosen & distinct).
    destruct (complement _ (disjoint_distinct _ distinct) _ chosen) as [rest order].
    pose proof (total_cost_le rest x). unfold total_cost in *.
    rewrite (Permutation_list_sum (Permutation_map _ order)), (Permutation_length order),
      map_app, list_sum_app, app_length. lia.
Qed.
