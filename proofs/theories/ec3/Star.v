(** Instances of every size with a unique solution, and an ordered basis for any instance. *)

From Coq Require Import Sorted Mergesort.
From LPQAOA Require Import Size.
Import ListNotations.

Lemma feasible_space_exists ec3 : exists t, feasible_space ec3 t.
Proof.
  set (costs := map (total_cost (clauses ec3)) (feasible ec3)). eexists. exists (NatSort.sort costs).
  split; [symmetry; apply NatSort.Permuted_sort|]. split; [|reflexivity].
  induction (NatSort.Sorted_sort costs) as [|a l _ IH head]; constructor; [assumption|].
  destruct head; constructor. now apply Nat.leb_le.
Qed.

Lemma one_assignment_agrees (target : assignment) vs : NoDup vs ->
  total vs (fun x => Z.b2z (forallb (fun v => Bool.eqb (x v) (target v)) vs)) = 1%Z.
Proof.
  induction 1 as [|v vs fresh _ IH]; [reflexivity|]. rewrite total_cons, <- IH. apply zsum_ext. intros x.
  assert (others : forall b, forallb (fun w => Bool.eqb (assign v b x w) (target w)) vs =
                             forallb (fun w => Bool.eqb (x w) (target w)) vs).
  { intros b. clear IH. induction vs as [|w vs IH]; [reflexivity|]. simpl in *.
    now rewrite assign_other, IH by tauto. }
  unfold sum_over. cbn [forallb]. rewrite !others, !assign_same. destruct (target v); simpl; lia.
Qed.

Lemma total_cost_zero cs x : total_cost cs x = O <-> forall c, In c cs -> clause_cost x c = O.
Proof.
  rewrite <- Forall_forall. induction cs as [|c cs IH]; [now split|].
  rewrite total_cost_cons, Forall_cons_iff, <- IH. lia.
Qed.

(** The first three clauses force variable 1, which then clears every other. *)
Definition star extra := {|
  variables := 4 + extra;
  clauses := [(1, 2, 3); (1, 3, 4); (1, 2, 4)]%positive ++
             map (fun j => (1, 2, Pos.of_succ_nat j)%positive) (seq 4 extra);
  disjoint := [(1, 2, 3)%positive] |}.

Lemma in_all_variables ec3 v : In v (all_variables ec3) <-> (Pos.to_nat v <= variables ec3)%nat.
Proof.
  unfold all_variables. rewrite in_map_iff. split.
  - intros (j & <- & ?%in_seq). lia.
  - exists (Pos.to_nat v - 1)%nat. rewrite in_seq. lia.
Qed.

Lemma star_valid extra : valid_instance (star extra).
Proof.
  split; [|split; [intros c [<-|[]]; now left|repeat constructor; simpl; lia]].
  intros c [<-|[<-|[<-|(j & <- & ?%in_seq)%in_map_iff]]];
    (split; [repeat constructor; simpl; lia|intros v Hv; apply in_all_variables; simpl in *; lia]).
Qed.

Lemma star_solved extra x : total_cost (clauses (star extra)) x = O <->
  forall v, In v (all_variables (star extra)) -> x v = (v =? 1)%positive.
Proof.
  rewrite total_cost_zero. setoid_rewrite in_all_variables. cbn [variables star]. split.
  - intros solved. assert (first : (x 1 = true /\ x 2 = false /\ x 3 = false /\ x 4 = false)%positive).
    { generalize (solved (1, 2, 3)%positive ltac:(simpl;
        auto)) (solved (1, 3, 4)%positive ltac:(simpl; auto))
        (solved (1, 2, 4)%positive ltac:(simpl; auto)).
      unfold clause_cost. now destruct (x 1%positive), (x 2%positive), (x 3%positive), (x 4%positive). }
    intros v Hv. assert (v = 1 \/ v = 2 \/ v = 3 \/ v = 4 \/ 4 < v)%positive as [->|[->|[->|[->|]]]] by lia;
      try apply first.
    assert (later : clause_cost x (1, 2, v)%positive = O).
    { apply solved, in_or_app. right. apply in_map_iff. exists (Pos.to_nat v - 1)%nat.
      rewrite in_seq. split; [f_equal|]; lia. }
    destruct first as (one & two & _), (Pos.eqb_spec v 1); [lia|].
    unfold clause_cost in later. rewrite one, two in later. now destruct (x v).
  - intros values c [<-|[<-|[<-|(j & <- & ?%in_seq)%in_map_iff]]]; unfold clause_cost;
      rewrite !values by lia;
      try reflexivity.
    destruct (Pos.eqb_spec (Pos.of_succ_nat j) 1); [lia|reflexivity].
Qed.

Lemma star_unique extra : states_at (star extra) 0 = 1%nat.
Proof.
  apply Nat2Z.inj. unfold states_at, feasible. rewrite length_filter, zsum_filter.
  etransitivity; [|apply (one_assignment_agrees (fun v => v =? 1)%positive _ (all_variables_distinct (star extra)))].
  apply zsum_ext. intros x. transitivity (Z.b2z (total_cost (clauses (star extra)) x =? 0)%nat).
  - cbn [clauses disjoint star app]. rewrite !total_cost_cons.
    destruct (clause_cost x _); [apply Z.mul_1_l|reflexivity].
  - f_equal. apply Bool.eq_true_iff_eq. rewrite Nat.eqb_eq, star_solved, forallb_forall.
    now setoid_rewrite Bool.eqb_true_iff.
Qed.
