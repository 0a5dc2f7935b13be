(** The hypotheses of every headline theorem can be met. Those of [checker_sound] are met by each
    certificate that `check` accepts. *)

From LPQAOA Require Import Stability Theorems.
Import ListNotations.

(** Sections 1 and 2: two states that are neither parallel nor orthogonal. *)

Definition up : vector := fun i => match i with O => 1 | _ => 0 end.
Definition tilted : vector := fun i => match i with O => (3 / 5, 0) | _ => (0, 4 / 5) end.

Example up_normalized : normalized 2 up.
Proof. apply norm_from_square; simpl; lra. Qed.

Example tilted_normalized : normalized 2 tilted.
Proof. apply norm_from_square; simpl; lra. Qed.

Example up_to_tilted : distance 2 up tilted = sqrt (4 / 5).
Proof.
  unfold distance. replace (inner 2 up tilted) with (RtoC (3 / 5)) by by_components.
  rewrite Cmod_R, Rabs_pos_eq by lra. f_equal. lra.
Qed.

(** Section 3: an inexact fixed stage, then an exact projector stage. *)

Definition one_layer := [{| phase := INR; mixer_angle := 1 |}].

Example two_accurate_stages :
  accurate_stages 2 2
    (fun j => match j with O => Fixed (fun x => x) | _ => Projector one_layer end)
    (fun j => match j with O => up | 1%nat => tilted | _ => run_layers 2 tilted one_layer tilted end)
    (fun j => match j with O => sqrt (4 / 5) | _ => 0 end).
Proof.
  pose proof up_normalized. pose proof tilted_normalized.
  assert (normalized 2 (run_layers 2 tilted one_layer tilted))
    by now apply (stage_normalized 2 (Projector one_layer)).
  split; [now intros [|[|j]] _|]. intros [|[|j]] Hj; [| |lia]; repeat split; right.
  - apply up_to_tilted.
  - now apply distance_self.
Qed.

(** Section 4: the two levels of parity. *)

Example parity_levels n : forall i, (i < n)%nat -> (i mod 2 < 2)%nat.
Proof. intros. now apply Nat.mod_upper_bound. Qed.

(** Sections 5 and 6: unstructured search, in which the solution may be as rare as one likes. *)

Definition search w0 := {|
  size := 2; energy := INR; weight i := match i with O => w0 | _ => 1 - w0 end |}.

Example search_table w0 : 0 < w0 < 1 ->
  valid_table (search w0) /\ 1 <= energy (search w0) 1 /\ energies_between_one_and 1 (search w0).
Proof.
  intros. unfold valid_table, energies_between_one_and. cbn [size energy weight search].
  repeat split; intros; try (replace i with 1%nat by lia); try destruct i; simpl; lia || lra.
Qed.

Example rare_solution small : 0 < small ->
  exists t, valid_table t /\ energies_between_one_and 1 t /\ 1 ^ 2 * weight t 0 <= small.
Proof.
  intros. exists (search (Rmin small (1 / 2))). pose proof (Rmin_l small (1 / 2)).
  destruct (search_table (Rmin small (1 / 2))) as (? & _ & ?).
  - pose proof (Rmin_r small (1 / 2)). split; [apply Rmin_pos|]; lra.
  - do 2 (split; [assumption|]). simpl. lra.
Qed.

Definition three_states := {| size := 3; energy i := INR (Nat.min i 1); weight _ := 1 / 3 |}.

Example three_states_merge :
  valid_table three_states /\ merges (fun i => Nat.min i 1) three_states (search (1 / 3)).
Proof.
  unfold valid_table, merges, level_weight. cbn [size energy weight search three_states].
  repeat split; try (intros [|[|[|i]]] ?); simpl; lia || lra.
Qed.

(** Section 7: for a Haar-random qubit the first population is uniform on [0, 1], and Simpson's
    rule has the same first two moments. *)

Definition simpson (X : R -> R) := (X 0 + 4 * X (1 / 2) + X 1) / 6.
Definition population a (x : R) := match a with O => x | _ => 1 - x end.

Example qubit_moments : haar_moments simpson 2 population.
Proof.
  unfold haar_moments, simpson. repeat split.
  - intros. lra.
  - intros [|a] _; simpl; lra.
  - intros [|[|a]] [|[|b]] ? ?; try lia; simpl; field.
Qed.

Example ascending_levels d : forall a, (S a < d)%nat -> (Z.of_nat a < Z.of_nat (S a))%Z.
Proof. lia. Qed.

(** Consecutive levels attain the lower bound. *)
Example qubit_variance : loss_variance simpson 2 population INR = 1 / 12.
Proof. rewrite (grover_variance _ _ 2%nat _ _ ltac:(lia) qubit_moments). simpl. field. Qed.

(** Section 8: a fixed stage, then a projector stage of depth 3 that replays it 7 times. *)

Example two_stage_cost :
  resource_units 5 [{| replays := false; depth := 2; layer_cost := 10 |};
                    {| replays := true; depth := 3; layer_cost := 4 |}] = (7 * 25 + 12)%nat.
Proof. reflexivity. Qed.
