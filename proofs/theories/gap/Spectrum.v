(** The two secular roots are the two lowest eigenvalues of [H(s)]. *)

From LPQAOA Require Export Secular.

Section Table.
Variable t : table.
Hypothesis valid : valid_table t.

Lemma amplitude_pos i : (i < size t)%nat -> 0 < sqrt (weight t i).
Proof. intros. now apply sqrt_lt_R0, weight_pos. Qed.

Lemma overlap_of_multiple v f : (forall i, (i < size t)%nat -> v i = sqrt (weight t i) * f i) ->
  overlap t v = rsum (size t) (fun i => weight t i * f i).
Proof.
  intros H. apply rsum_ext. intros i Hi. rewrite H, <- Rmult_assoc, sqrt_sqrt; auto.
  left. now apply weight_pos.
Qed.

Section Interior.
Variable s : R.
Hypothesis interior : 0 < s < 1.

Let resolvent x i := sqrt (weight t i) * / (energy t i - x).

Lemma root_is_eigenvalue x : x <> 0 -> x < energy t 1 -> secular t x = s / (1 - s) ->
  eigenvalue t s (1 - s + s * x).
Proof.
  intros nonzero below root. pose proof (two_levels t valid). exists (resolvent x). split.
  - exists O. split; [lia|]. apply Rmult_integral_contrapositive. split.
    + apply Rgt_not_eq, amplitude_pos. lia.
    + apply Rinv_neq_0_compat, off_the_poles; auto. lia.
  - intros i Hi. unfold hamiltonian.
    rewrite (overlap_of_multiple _ (fun i => / (energy t i - x))) by reflexivity.
    change (rsum _ _) with (secular t x). rewrite root. unfold resolvent.
    pose proof (off_the_poles t valid x i nonzero below Hi). field. lra.
Qed.

Lemma eigenvector_shape x v i : x <> 0 -> x < energy t 1 -> eigenvector t s (1 - s + s * x) v ->
  (i < size t)%nat -> v i = (1 - s) / s * overlap t v * resolvent x i.
Proof.
  intros nonzero below [_ equation] Hi. specialize (equation i Hi). unfold hamiltonian in equation.
  pose proof (off_the_poles t valid x i nonzero below Hi).
  transitivity (s * (energy t i - x) * v i / (s * (energy t i - x))); [field; lra|].
  replace (s * (energy t i - x) * v i) with ((1 - s) * sqrt (weight t i) * overlap t v) by lra.
  unfold resolvent. field. lra.
Qed.

Lemma eigenvalue_is_root x : x <> 0 -> x < energy t 1 -> eigenvalue t s (1 - s + s * x) ->
  secular t x = s / (1 - s).
Proof.
  intros nonzero below [v Hv]. pose proof (fun i => eigenvector_shape x v i nonzero below Hv) as shape.
  assert (coupled : overlap t v <> 0).
  { intros zero. destruct Hv as [(i & Hi & entry) _]. rewrite shape, zero in entry by assumption. lra. }
  assert (fixed : overlap t v = (1 - s) / s * overlap t v * secular t x).
  { unfold secular. rewrite rsum_scale.
    rewrite (overlap_of_multiple v (fun i => (1 - s) / s * overlap t v / (energy t i - x))) at 1.
    - apply rsum_ext. intros. lra.
    - intros i Hi. rewrite shape by assumption. unfold resolvent. lra. }
  apply Rmult_eq_reg_l with ((1 - s) / s * overlap t v); [rewrite <- fixed; field; lra|].
  apply Rmult_integral_contrapositive. split; [apply Rgt_not_eq, Rdiv_lt_0_compat|]; lra.
Qed.

Lemma pole_is_no_eigenvalue : ~ eigenvalue t s (1 - s + s * 0).
Proof.
  intros (v & (k & Hk & entry) & equation). unfold hamiltonian in equation.
  pose proof (amplitude_pos O ltac:(lia)).
  assert (uncoupled : overlap t v = 0).
  { specialize (equation O ltac:(lia)). rewrite (ground_energy t valid) in equation.
    apply Rmult_eq_reg_l with ((1 - s) * sqrt (weight t 0)); nra. }
  assert (above : forall i, (i < size t)%nat -> i <> O -> v i = 0).
  { intros i Hi ?. specialize (equation i Hi). rewrite uncoupled in equation.
    pose proof (first_energy_le t valid i ltac:(lia)). pose proof (first_energy_pos t valid).
    apply Rmult_eq_reg_l with (s * energy t i); nra. }
  destruct k; [|now apply entry, above].
  unfold overlap in uncoupled. rewrite (rsum_single _ _ O Hk) in uncoupled; [nra|].
  intros. rewrite above; auto. ring.
Qed.

Lemma roots_unique m p x : roots t (s / (1 - s)) m p -> secular t x = s / (1 - s) ->
  (x < 0 -> x = - m) /\ (0 < x < energy t 1 -> x = p).
Proof.
  intros (? & ? & ? & ?) root. split; intros; apply Rle_antisym; apply (secular_order t valid); lra.
Qed.

Lemma roots_are_lowest m p :
  roots t (s / (1 - s)) m p -> lowest_two t s (1 - s + s * - m) (1 - s + s * p).
Proof.
  intros Hroots. pose proof Hroots as (? & ? & ? & ?). repeat split.
  - nra.
  - apply root_is_eigenvalue; lra.
  - apply root_is_eigenvalue; lra.
  - intros E. replace E with (1 - s + s * ((E - (1 - s)) / s)) by (field; lra).
    generalize ((E - (1 - s)) / s). intros x eigen.
    destruct (Rle_lt_dec p x); [right; nra|].
    destruct (Req_dec x 0) as [->|nonzero]; [now apply pole_is_no_eigenvalue in eigen|].
    apply eigenvalue_is_root, (roots_unique m p x Hroots) in eigen; try lra.
    left. replace x with (- m); lra.
  - exists (resolvent (- m)). intros v Hv. eexists. intros i. apply eigenvector_shape; auto; lra.
Qed.

End Interior.

Lemma gap_at_start : has_gap t 0 1.
Proof.
  pose proof (two_levels t valid). pose proof (amplitude_pos O ltac:(lia)).
  assert (uniform : forall v c, (forall i, (i < size t)%nat -> v i = sqrt (weight t i) * c) ->
                    overlap t v = c).
  { intros v c Hv. rewrite (overlap_of_multiple v (fun _ => c) Hv).
    rewrite (rsum_ext _ _ (fun i => c * weight t i)), <- rsum_scale, total_weight; auto; intros; ring. }
  exists 0. unfold lowest_two, eigenvalue, eigenvector, hamiltonian. repeat split.
  - lra.
  - exists (fun i => sqrt (weight t i)). split; [exists O; split; [lia|lra]|].
    intros. rewrite (uniform _ 1); intros; ring.
  - set (v i := match i with O => sqrt (weight t 1) | 1%nat => - sqrt (weight t 0) | _ => 0 end).
    exists v. split; [exists 1%nat; split; [lia|simpl; lra]|].
    assert (overlap t v = 0) as ->; [|intros; ring].
    unfold overlap. rewrite (split_ground t valid), (rsum_single _ _ O); [simpl; ring|lia|].
    intros [|i] ? ?; [lia|simpl; ring].
  - intros E (v & (k & Hk & entry) & equation). destruct (Rle_lt_dec 1 E); [lra|left].
    assert (shape : forall i, (i < size t)%nat -> v i = sqrt (weight t i) * (overlap t v / (1 - E))).
    { intros i Hi. specialize (equation i Hi). apply Rmult_eq_reg_l with (1 - E); [|lra].
      transitivity (sqrt (weight t i) * overlap t v); [lra|field; lra]. }
    pose proof (uniform _ _ shape) as fixed. rewrite <- fixed in shape.
    specialize (equation k Hk). rewrite <- (shape k Hk) in equation.
    apply Rmult_eq_reg_r with (v k); lra.
  - exists (fun i => sqrt (weight t i)). intros v [_ equation]. exists (overlap t v).
    intros i Hi. specialize (equation i Hi). lra.
Qed.

Lemma gap_at_end : has_gap t 1 (energy t 1).
Proof.
  pose proof (two_levels t valid). pose proof (first_energy_pos t valid).
  set (basis k i := if (i =? k)%nat then 1 else 0).
  assert (diagonal : forall k, (k < size t)%nat -> eigenvalue t 1 (energy t k)).
  { intros k Hk. exists (basis k). unfold eigenvector, hamiltonian, basis. split.
    - exists k. rewrite Nat.eqb_refl. split; [assumption|lra].
    - intros i _. destruct (Nat.eqb_spec i k) as [->|]; ring. }
  exists 0. rewrite Rplus_0_l. repeat split.
  - assumption.
  - rewrite <- (ground_energy t valid). apply diagonal. lia.
  - now apply diagonal.
  - intros E (v & (k & Hk & entry) & equation). specialize (equation k Hk).
    unfold hamiltonian in equation.
    replace E with (energy t k) by (apply Rmult_eq_reg_r with (v k); lra).
    destruct k; [left; now apply ground_energy|right; apply first_energy_le; auto; lia].
  - exists (basis O). intros v [_ equation]. exists (v O). intros [|i] Hi; cbn; [ring|].
    specialize (equation (S i) Hi). unfold hamiltonian in equation.
    pose proof (first_energy_le t valid (S i) ltac:(lia)). nra.
Qed.

Lemma gap_from_roots s m p : 0 < s < 1 -> roots t (s / (1 - s)) m p -> has_gap t s (s * (p + m)).
Proof.
  intros Hs Hroots. exists (1 - s + s * - m).
  replace (_ + s * (p + m)) with (1 - s + s * p) by ring. now apply roots_are_lowest.
Qed.

(** In terms of [y = s / (1 - s)], the gap is [y (p + m) / (1 + y)]. *)
Definition gap_at_least lower y := forall m p, roots t y m p -> lower * (1 + y) <= y * (p + m).
Definition gap_at_most upper y := forall m p, roots t y m p -> y * (p + m) <= upper * (1 + y).

Lemma lower_bound_everywhere lower : lower <= 1 -> lower <= energy t 1 ->
  (forall y, 0 < y -> gap_at_least lower y) ->
  forall s, 0 <= s <= 1 -> exists g, has_gap t s g /\ lower <= g.
Proof.
  intros start finish inside s [[Hs0| <-] Hs1]; [destruct Hs1 as [Hs1| ->]|];
    eauto using gap_at_start, gap_at_end.
  assert (Hy : 0 < s / (1 - s)) by (apply Rdiv_lt_0_compat; lra).
  destruct (roots_exist t valid _ Hy) as (m & p & Hroots).
  exists (s * (p + m)). split; [now apply gap_from_roots|].
  specialize (inside _ Hy m p Hroots).
  replace (1 + s / (1 - s)) with (/ (1 - s)) in inside by (field; lra).
  apply Rmult_le_reg_r with (/ (1 - s)); [apply Rinv_0_lt_compat|]; lra.
Qed.

Lemma upper_bound_somewhere upper y : 0 < y -> gap_at_most upper y ->
  exists s g, 0 <= s <= 1 /\ has_gap t s g /\ g <= upper.
Proof.
  intros Hy bound. destruct (roots_exist t valid y Hy) as (m & p & Hroots).
  specialize (bound m p Hroots). set (s := y / (1 + y)).
  assert (ratio : s * (1 + y) = y) by (unfold s; field; lra).
  assert (0 < s < 1) by nra. exists s, (s * (p + m)). split; [lra|split].
  - apply gap_from_roots; [assumption|]. now replace (s / (1 - s)) with y by (unfold s; field; lra).
  - apply Rmult_le_reg_r with (1 + y); [lra|]. rewrite <- ratio in bound at 1. lra.
Qed.

End Table.

Theorem secular_roots : secular_roots_statement.
Proof.
  intros t s valid Hs root.
  destruct (roots_exist t valid (s / (1 - s))) as (m & p & Hroots); [apply Rdiv_lt_0_compat; lra|].
  pose proof Hroots as (? & ? & ? & ?). exists (- m), p.
  do 4 (split; [assumption || lra|]).
  split; [|split; [|now apply roots_are_lowest]];
    intros x range Hx; now apply (roots_unique t valid s m p x Hroots Hx).
Qed.

Lemma gap_unique t s g g' : has_gap t s g -> has_gap t s g' -> g = g'.
Proof.
  intros (a & ? & A0 & A1 & A & _) (b & ? & B0 & B1 & B & _).
  apply B in A0, A1. apply A in B0, B1. lra.
Qed.

Theorem gap_well_defined : gap_well_defined_statement.
Proof.
  intros t s valid Hs. pose proof (first_energy_pos t valid).
  destruct (lower_bound_everywhere t valid 0) with (s := s) as (g & Hg & _); try lra.
  - intros y Hy m p (? & ? & _). nra.
  - exists g. split; [assumption|]. intros g'. now apply gap_unique.
Qed.
