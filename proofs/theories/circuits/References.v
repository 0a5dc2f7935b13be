(** Stability when a projector stage takes its reference from an earlier stage. *)

From LPQAOA Require Import Stability.

Lemma stage_on_normalized n st r x :
  valid_stage n st -> normalized n r -> normalized n x -> normalized n (run_stage_on n st r x).
Proof. destruct st; simpl; intros; apply preserves_normalized; auto using layers_preserve_inner. Qed.

Section AnyBudget.
Variable size : R -> R.
Hypothesis size_bounds_chord : forall beta, chord beta <= size beta.

Lemma stage_on_lipschitz n st r r' u v : valid_stage n st ->
  normalized n r -> normalized n r' -> normalized n u -> normalized n v ->
  distance n (run_stage_on n st r u) (run_stage_on n st r' v) <=
  distance n u v + budget size st * distance n r r'.
Proof.
  intros valid Hr Hr' Hu Hv.
  eapply Rle_trans; [apply (distance_triangle n _ (run_stage_on n st r v)); now apply stage_on_normalized|].
  apply Rplus_le_compat.
  - unfold distance. destruct st; simpl; [rewrite valid|rewrite layers_preserve_inner by assumption]; lra.
  - eapply Rle_trans; [apply distance_le_norm; now apply stage_on_normalized|].
    destruct st; [simpl; rewrite norm_sub_self; lra|now apply layers_difference].
Qed.

Lemma stable_on_references : stable_on_references_with size.
Proof.
  intros n m stages source actual ideal eps (start & ideal_unit & accurate) error B.
  assert (HB : forall j, 0 <= B j) by (intros; now apply budget_nonneg).
  assert (unit : forall j, (j <= m)%nat -> normalized n (actual j)).
  { induction j as [[|j] IH] using lt_wf_ind; intros Hj; [rewrite start; auto|].
    destruct (accurate j Hj) as (? & ? & -> & _). apply stage_on_normalized; auto; apply IH; lia. }
  assert (step : forall j, (j < m)%nat -> error (S j) <= error j + B j * error (source j) + eps j).
  { intros j Hj. unfold error. destruct (accurate j Hj) as (valid & earlier & -> & close).
    assert (j <= m)%nat by lia. assert (source j <= m)%nat by lia. eapply Rle_trans.
    - apply (distance_triangle n _ (run_stage_on n (stages j) (ideal (source j)) (ideal j)));
        auto using stage_on_normalized.
    - apply Rplus_le_compat; [apply stage_on_lipschitz|]; auto. }
  assert (dominated : forall bound : nat -> R, 0 <= bound O ->
    (forall j, (j < m)%nat -> bound j + B j * bound (source j) + eps j <= bound (S j)) ->
    forall j, (j <= m)%nat -> error j <= bound j).
  { intros bound first next. induction j as [[|j] IH] using lt_wf_ind; intros Hj.
    - unfold error. now rewrite start, distance_self by auto.
    - destruct (accurate j Hj) as (_ & earlier & _). specialize (step j Hj). specialize (next j Hj).
      pose proof (IH j ltac:(lia) ltac:(lia)). pose proof (IH (source j) ltac:(lia) ltac:(lia)).
      specialize (HB j). nra. }
  split; [assumption|]. split; [auto|].
  (* The solution of the plain recurrence never falls, so it also covers an earlier reference. *)
  set (plain := fix plain j := match j with O => 0 | S k => (1 + B k) * plain k + eps k end).
  assert (rising : forall j, (j <= m)%nat -> forall i, (i <= j)%nat -> 0 <= plain i <= plain j).
  { induction j; intros Hj i Hi; [replace i with O by lia; simpl; lra|].
    destruct (accurate j Hj) as (_ & _ & _ & close). pose proof (Rle_trans _ _ _ (sqrt_pos _) close).
    specialize (IHj ltac:(lia)). pose proof (IHj j (le_n j)). specialize (HB j).
    destruct (Nat.eq_dec i (S j)) as [->|]; [|specialize (IHj i ltac:(lia))]; simpl; nra. }
  apply Rle_trans with (plain m).
  - apply dominated; auto; simpl; [lra|]. intros j Hj. destruct (accurate j Hj) as (_ & earlier & _).
    specialize (rising j ltac:(lia) _ earlier). specialize (HB j). nra.
  - apply (product_bound plain (fun k => 1 + B k)); [reflexivity| |]; intros j; specialize (HB j);
      simpl; lra.
Qed.

End AnyBudget.

Theorem reference_stability : reference_stability_statement.
Proof. split; apply stable_on_references; [intros; apply Rle_refl|apply chord_le_arc]. Qed.
