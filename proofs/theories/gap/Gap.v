(** The minimum gap at every size, and its limit. *)

From LPQAOA Require Import Spectrum.

Lemma moment_as_sum t k : moment t k = excited t (fun w e => w / e ^ k).
Proof. reflexivity. Qed.

Section Table.
Variable t : table.
Hypotheses (valid : valid_table t) (first_level : 1 <= energy t 1).

Notation A1 := (moment t 1).
Notation A2 := (moment t 2).
Notation w0 := (weight t 0).
Let delta := sqrt (w0 / A2).

Lemma moment_pos k : 0 < moment t k.
Proof.
  rewrite moment_as_sum. apply excited_pos; auto. intros. apply Rdiv_lt_0_compat, pow_lt; lra.
Qed.

Lemma moment_le_one k : moment t k <= 1.
Proof.
  pose proof (ground_weight_pos t valid). apply Rle_trans with (1 - w0); [|lra].
  rewrite moment_as_sum, <- excited_weight by assumption. apply excited_le; auto.
  intros w e ? ?. pose proof (pow_R1_Rle e k ltac:(lra)). apply div_le; nra.
Qed.

Lemma delta_spec : 0 < delta /\ w0 = delta ^ 2 * A2.
Proof.
  pose proof (moment_pos 2). pose proof (ground_weight_pos t valid).
  assert (0 < w0 / A2) by now apply Rdiv_lt_0_compat.
  unfold delta. split; [now apply sqrt_lt_R0|]. rewrite pow2_sqrt by lra. field. lra.
Qed.

Lemma formula_by_delta : gap_formula t = 2 * delta * (A1 / (1 + A1)).
Proof.
  pose proof (moment_pos 1). pose proof (sqrt_lt_R0 _ (moment_pos 2)).
  unfold gap_formula, prefactor, delta. rewrite sqrt_div_alt by apply moment_pos. field. lra.
Qed.

Lemma root_at_crossing x : x <> 0 -> x < energy t 1 -> secular t x = A1 ->
  w0 = x ^ 2 * excited t (fun w e => w / (e * (e - x))).
Proof.
  intros nonzero below root. rewrite secular_split, moment_as_sum in root by assumption.
  transitivity (x * (w0 / x)); [now field|].
  replace (w0 / x) with (excited t (fun w e => w / (e - x)) - excited t (fun w e => w / e ^ 1)) by lra.
  merge_sums. apply excited_ext; auto. intros. field. lra.
Qed.

Lemma gap_at_crossing : gap_at_most t ((1 + delta / 2) * gap_formula t) A1.
Proof.
  intros m p (Hm & Hp & negative & positive). destruct delta_spec as [Hdelta square].
  pose proof (moment_pos 1). pose proof (moment_pos 2).
  apply root_at_crossing in negative, positive; try lra.
  assert (p <= delta).
  { apply le_of_squares; [lra|]. apply Rmult_le_reg_r with A2; [assumption|].
    rewrite <- square, positive, moment_as_sum. apply Rmult_le_compat_l; [nra|].
    apply excited_le; auto. intros w e ? ?. assert (0 < w * e) by nra. apply div_le_div; nra. }
  assert (m ^ 2 <= (1 + m) * delta ^ 2).
  { apply Rmult_le_reg_r with A2; [assumption|].
    rewrite Rmult_assoc, <- square, negative, moment_as_sum. merge_sums.
    apply excited_le; auto. intros w e ? ?. unfold Rdiv. rewrite <- !Rmult_assoc.
    apply div_le_div; [nra|nra|].
    assert (0 <= m ^ 2 * w * e * (m * (e - 1))) by (repeat apply Rmult_le_pos; lra). lra. }
  assert (m <= delta * (1 + delta)).
  { destruct (Rle_lt_dec m delta); [nra|]. apply Rmult_le_reg_r with m; nra. }
  rewrite formula_by_delta.
  replace (_ * (1 + A1)) with (A1 * (2 * delta + delta ^ 2)) by (field; lra). nra.
Qed.

(** The difference of the two secular equations. *)
Lemma product_of_roots y m p : roots t y m p ->
  w0 = p * m * excited t (fun w e => w / ((e - p) * (e + m))).
Proof.
  intros (Hm & Hp & negative & positive).
  rewrite secular_negative in negative by assumption. rewrite secular_split in positive by assumption.
  transitivity (p * m / (p + m) * (w0 / p + w0 / m)); [field; lra|].
  replace (w0 / p + w0 / m)
    with (excited t (fun w e => w / (e - p)) - excited t (fun w e => w / (e + m))) by lra.
  merge_sums. apply excited_ext; auto. intros. field. lra.
Qed.

Lemma roots_apart y m p : roots t y m p -> 2 * delta * (1 - delta) <= p + m.
Proof.
  intros Hroots. pose proof Hroots as (Hm & Hp & _). destruct delta_spec as [Hdelta square].
  destruct (Rle_lt_dec 1 p); [pose proof (pow2_ge_0 (delta - 1 / 2)); nra|].
  assert (product : (1 - p) * delta ^ 2 <= p * m).
  { apply Rmult_le_reg_r with A2; [apply moment_pos|].
    rewrite Rmult_assoc, <- square, (product_of_roots y m p Hroots), moment_as_sum. merge_sums.
    apply excited_le; auto. intros w e ? ?. unfold Rdiv. rewrite <- !Rmult_assoc.
    apply div_le_div; [nra|nra|].
    assert (0 <= p * m * w * (p * e * (e - 1) + (e - p) * m)); [|lra].
    repeat apply Rmult_le_pos; try lra.
    apply Rplus_le_le_0_compat; repeat apply Rmult_le_pos; lra. }
  enough (2 * delta <= p + m + 2 * delta ^ 2) by lra. apply le_of_squares; [nra|].
  pose proof (pow2_ge_0 (p - m)). pose proof (pow2_ge_0 (delta ^ 2)).
  assert (0 <= m * delta ^ 2) by nra. lra.
Qed.

Lemma ratio_lower_bound y m p : roots t y m p -> A1 <= (1 + m) * y.
Proof.
  intros (Hm & _ & <- & _). rewrite secular_negative by assumption.
  assert (0 < w0 / m) by (apply Rdiv_lt_0_compat; auto using ground_weight_pos).
  enough (A1 <= (1 + m) * excited t (fun w e => w / (e + m))) by nra.
  rewrite moment_as_sum. merge_sums. apply excited_le; auto. intros w e ? ?.
  unfold Rdiv. rewrite <- Rmult_assoc. assert (0 < w * m) by nra. apply div_le_div; nra.
Qed.

Lemma gap_everywhere y : 0 < y -> gap_at_least t ((1 - 3 * delta) * gap_formula t) y.
Proof.
  intros Hy m p Hroots. pose proof Hroots as (Hm & Hp & _). destruct delta_spec as [Hdelta _].
  pose proof (moment_pos 1). pose proof (roots_apart y m p Hroots) as apart.
  pose proof (ratio_lower_bound y m p Hroots) as ratio. rewrite formula_by_delta.
  set (s0 := A1 / (1 + A1)). set (k := 2 * delta * (1 - 3 * delta)).
  assert (0 < s0) by (apply Rdiv_lt_0_compat; lra).
  replace (_ * (1 + y)) with (k * (s0 * (1 + y))) by (unfold k; ring).
  destruct (Rle_lt_dec k 0); [assert (0 < s0 * (1 + y)) by nra; nra|].
  assert (delta < 1 / 3) by (unfold k in *; nra).
  assert (s0 * (1 + y) <= y * (1 + (p + m))).
  { replace (s0 * (1 + y)) with (A1 * (1 + y) / (1 + A1)) by (unfold s0; field; lra).
    apply div_le; [lra|]. assert (0 < y * A1) by nra. nra. }
  assert (k * (1 + (p + m)) <= p + m).
  { assert (k < 1) by (unfold k; nra).
    enough (k <= 2 * delta * (1 - delta) * (1 - k)) by nra.
    assert (0 < delta ^ 3) by now apply pow_lt. unfold k. nra. }
  apply Rle_trans with (k * (y * (1 + (p + m)))); nra.
Qed.

Lemma finite_size_bounds :
  minimum_gap_within t ((1 - 3 * delta) * gap_formula t) ((1 + delta / 2) * gap_formula t).
Proof.
  assert ((1 - 3 * delta) * gap_formula t <= 1).
  { rewrite formula_by_delta. pose proof (moment_pos 1).
    assert (0 <= A1 / (1 + A1) <= 1) by (split; [apply le_div|apply div_le]; lra).
    assert ((1 - 3 * delta) * (2 * delta) <= 1) by nra. nra. }
  split.
  - apply lower_bound_everywhere; auto using gap_everywhere. lra.
  - apply (upper_bound_somewhere t valid _ A1 (moment_pos 1) gap_at_crossing).
Qed.

(** Cauchy-Schwarz, as the mean of [(1 / e - A1)^2]. *)
Lemma first_moment_sq : A1 ^ 2 <= A2.
Proof.
  pose proof (ground_weight_pos t valid).
  enough (2 * A1 * A1 <= A2 + A1 ^ 2 * (1 - w0)) by nra.
  generalize A1 at 1 3. intros c. rewrite <- excited_weight, !moment_as_sum by assumption.
  merge_sums. apply excited_le; auto. intros w e ? ?.
  replace (w / e ^ 2 + c ^ 2 * w) with (2 * c * (w / e ^ 1) + w * (/ e - c) ^ 2) by (field; lra).
  pose proof (pow2_ge_0 (/ e - c)). nra.
Qed.

End Table.

Theorem finite_size_gap : finite_size_gap_statement.
Proof. exact finite_size_bounds. Qed.

Lemma first_level_between t top :
  valid_table t -> energies_between_one_and top t -> 1 <= energy t 1 <= top.
Proof. intros valid range. apply range. pose proof (two_levels t valid). lia. Qed.

Lemma moment_lower_bound t top k : valid_table t -> energies_between_one_and top t ->
  1 - weight t 0 <= top ^ k * moment t k.
Proof.
  intros valid range. rewrite <- excited_weight by assumption. unfold moment. rewrite rsum_scale.
  apply rsum_le. intros i Hi. specialize (range (S i) ltac:(lia)).
  pose proof (weight_pos t valid (S i) ltac:(lia)).
  pose proof (pow_incr (energy t (S i)) top k ltac:(lra)).
  unfold Rdiv. rewrite <- Rmult_assoc. apply le_div; [apply pow_lt; lra|nra].
Qed.

Theorem prefactor_bounds : prefactor_bounds_statement.
Proof.
  intros t top valid range. destruct (first_level_between t top valid range) as [first ?].
  pose proof (moment_pos t valid first 1). pose proof (moment_pos t valid first 2).
  pose proof (moment_le_one t valid first 1). pose proof (moment_le_one t valid first 2).
  pose proof (first_moment_sq t valid first). pose proof (moment_lower_bound t top 1 valid range).
  assert (moment t 1 <= sqrt (moment t 2) <= 1).
  { split; apply le_of_squares; rewrite ?pow2_sqrt; auto using sqrt_pos; lra. }
  unfold prefactor. split; [|apply div_le; nra].
  apply Rle_trans with (moment t 1); [apply div_le; lra|].
  assert (0 < (1 + moment t 1) * sqrt (moment t 2) <= 2) by nra. apply le_div; nra.
Qed.

Lemma widen t a b a' b' : minimum_gap_within t a b -> a' <= a -> b <= b' -> minimum_gap_within t a' b'.
Proof.
  intros [below (s & g & ? & ? & ?)] ? ?. split.
  - intros s' Hs. destruct (below s' Hs) as (g' & ? & ?). exists g'. split; [assumption|lra].
  - exists s, g. repeat split; assumption || lra.
Qed.

Theorem asymptotic_gap : asymptotic_gap_statement.
Proof.
  intros eps Heps. exists (Rmin (1 / 2) (eps ^ 2 / 18)). split; [apply Rmin_pos; nra|].
  intros t top valid range small. destruct (first_level_between t top valid range) as [first ?].
  pose proof (Rmin_l (1 / 2) (eps ^ 2 / 18)). pose proof (Rmin_r (1 / 2) (eps ^ 2 / 18)).
  pose proof (ground_weight_pos t valid). pose proof (moment_lower_bound t top 2 valid range).
  pose proof (finite_size_bounds t valid first) as bounds.
  pose proof (formula_by_delta t valid first) as formula.
  destruct (delta_spec t valid first) as [Hdelta square]. set (delta := sqrt _) in *.
  assert (half : 1 / 2 <= top ^ 2 * moment t 2) by (assert (1 <= top ^ 2) by nra; nra).
  assert (3 * delta <= eps).
  { apply le_of_squares; [lra|]. rewrite square in small. pose proof (pow2_ge_0 delta). nra. }
  assert (0 < gap_formula t).
  { rewrite formula. pose proof (moment_pos t valid first 1).
    apply Rmult_lt_0_compat, Rdiv_lt_0_compat; lra. }
  apply (widen _ _ _ _ _ bounds); nra.
Qed.
