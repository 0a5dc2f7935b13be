(** Each projector stage replays the initial preparation [1 + 2 p] times. *)

From Coq Require Import Lia.
From LPQAOA Require Import Statements.

Lemma resource_units_affine stages : forall a r0,
  (resource_units (a + r0) stages =
   resource_units a stages + r0 * fold_right Nat.mul 1 (map replay_factor stages))%nat.
Proof.
  unfold resource_units. induction stages as [|st rest IH]; intros a r0; simpl; [lia|].
  rewrite Nat.mul_assoc, <- IH. f_equal. lia.
Qed.

Theorem preparation_cost : preparation_cost_statement.
Proof. intros r0 stages. apply (resource_units_affine stages 0%nat). Qed.
