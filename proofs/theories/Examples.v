(** The hypotheses of every headline theorem can be met. Those about certificates are met by each
    certificate that `check` accepts. *)

From LPQAOA Require Import Stability Theorems.
From LPQAOA Require References Design Star Doubles Balls Rays.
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

(** The same, but the projector stage takes the start as its reference. *)
Example earlier_reference :
  let last := run_layers 2 up one_layer in
  accurate_run 2 2
    (fun j => match j with O => Fixed (fun x => x) | _ => Projector one_layer end) (fun _ => O)
    (fun j => match j with O | 1%nat => up | _ => last up end)
    (fun j => match j with O => up | 1%nat => tilted | _ => last tilted end)
    (fun j => match j with O => sqrt (4 / 5) | _ => 0 end).
Proof.
  intros last. pose proof up_normalized. pose proof tilted_normalized.
  assert (normalized 2 (last tilted)) by now apply (References.stage_on_normalized 2 (Projector one_layer)).
  split; [reflexivity|]. split; [now intros [|[|j]] _|].
  intros [|[|j]] Hj; [| |lia]; repeat split; try lia; right; [apply up_to_tilted|now apply distance_self].
Qed.

(** Two Pauli matrices, which do not commute. *)

Definition pauli_y : matrix := fun i j => (0, INR i - INR j).
Definition pauli_z : matrix := fun i j => (1 - INR i - INR j, 0).

Example paulis : hermitian 2 pauli_y /\ hermitian 2 pauli_z /\
  differ_by_at_most 2 (act 2 pauli_y) (act 2 pauli_z) (sqrt 2).
Proof.
  repeat split; try (intros i j _ _; by_components).
  intros x. unfold norm. rewrite <- sqrt_mult_alt by lra. right. f_equal. simpl. ring.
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

(** Exact Cover 3 with a unique solution, at every size from 4 and with fewer clauses than that. *)
Example large_instances large : exists ec3 t,
  valid_instance ec3 /\ states_at ec3 0 = 1%nat /\ feasible_space ec3 t /\
  (large <= variables ec3)%nat /\ (length (clauses ec3) <= 1 * variables ec3 ^ 1)%nat.
Proof.
  destruct (Star.feasible_space_exists (Star.star large)) as [t space]. exists (Star.star large), t.
  split; [apply Star.star_valid|]. split; [apply Star.star_unique|]. split; [assumption|].
  simpl. rewrite map_length, seq_length. lia.
Qed.

(** Section 7: for a Haar-random qubit the first population is uniform on [0, 1], and Simpson's
    rule has the same first two moments. *)

Definition simpson (X : R -> R) := (X 0 + 4 * X (1 / 2) + X 1) / 6.
Definition qubit_population a (x : R) := match a with O => x | _ => 1 - x end.

Example qubit_moments : haar_moments simpson 2 qubit_population.
Proof.
  unfold haar_moments, simpson. repeat split.
  - intros. lra.
  - intros [|a] _; simpl; lra.
  - intros [|[|a]] [|[|b]] ? ?; try lia; simpl; field.
Qed.

Example invariant_in_every_dimension d : (1 <= d)%nat -> invariant_expectation d (Design.design d).
Proof. apply Design.design_invariant. Qed.

Example ascending_levels d : forall a, (S a < d)%nat -> (Z.of_nat a < Z.of_nat (S a))%Z.
Proof. lia. Qed.

(** Consecutive levels attain the lower bound. *)
Example qubit_variance : loss_variance simpson 2 qubit_population INR = 1 / 12.
Proof. rewrite (grover_variance _ _ 2%nat _ _ ltac:(lia) qubit_moments). simpl. field. Qed.

(** Section 8: a fixed stage, then a projector stage of depth 3 that replays it 7 times. *)

Example two_stage_cost :
  resource_units 5 [{| replays := false; depth := 2; layer_cost := 10 |};
                    {| replays := true; depth := 3; layer_cost := 4 |}] = (7 * 25 + 12)%nat.
Proof. reflexivity. Qed.

(** Section 9. An infinite radius would contain anything, so these show that the balls are narrow:
    a third has a radius below [2^-54], and comparisons decide. *)

Import RoundingStatements.
Definition whole k := exact (nearest_to k 0).

Example a_third : let third := ball_div (whole 1) (whole 3) in
  contains third (real (nearest_to 1 0) / real (nearest_to 3 0)) /\
  (error third <? nearest_to 1 (-54))%d = true /\
  decide third (whole 1) = Holds /\ decide (whole 1) third = Violated /\
    agrees_with third (whole 1) = false /\
  decide (ball_mul third (whole 3)) (whole 1) = TooClose.
Proof.
  split; [|now vm_compute]. apply Balls.div_contains; apply Balls.exact_contains.
Qed.

(** Section 10: the sum recovers a one that plain addition would lose. *)

Example cancelling_sum :
  let total := sum [nearest_to 1 80; nearest_to 1 0; nearest_to (-1) 80] in
  finite total /\ (total =? nearest_to 1 0)%d = true.
Proof. now vm_compute. Qed.

Example finite_inner_product :
  let z := inner_product [(nearest_to 3 0, nearest_to 4 0)] [(nearest_to 1 (-1074), nearest_to 1 500)] in
  finite (fst z) /\ finite (snd z).
Proof. now vm_compute. Qed.

(** Section 11: any amplitudes but zero stand for their direction, and there are such. *)

Example any_ray u : 0 < norm (length u) (vector_of u) ->
  stands_for (length u) (Ray u ZERO) (direction (length u) (vector_of u)).
Proof.
  intros H. pose proof (Rays.direction_normalized _ _ H). repeat split; auto. right.
  now apply distance_self.
Qed.

Example nonzero_amplitudes : 0 < norm 2 (vector_of [(ONE, ZERO); (ZERO, TINY)]).
Proof.
  apply sqrt_lt_R0. unfold vector_of, complex_value. cbn [inner csum nth fst snd Re Cplus Cmult Cconj RtoC].
  rewrite (proj2 Doubles.ONE_spec), Doubles.real_ZERO. nra.
Qed.
