(** The secular function rises through every positive value once on each side of zero. *)

From Coq Require Import Ranalysis5.
From LPQAOA Require Export Sums.

(** The sum of [f weight energy] over the excited levels. *)
Definition excited t (f : R -> R -> R) :=
  rsum (size t - 1) (fun i => f (weight t (S i)) (energy t (S i))).

(** The secular function takes the value [y = s / (1 - s)] at [-m] and at [p]. *)
Definition roots t y m p :=
  0 < m /\ 0 < p < energy t 1 /\ secular t (- m) = y /\ secular t p = y.

Lemma excited_plus t f g : excited t f + excited t g = excited t (fun w e => f w e + g w e).
Proof. apply rsum_plus. Qed.
Lemma excited_minus t f g : excited t f - excited t g = excited t (fun w e => f w e - g w e).
Proof. apply rsum_minus. Qed.
Lemma excited_scale t c f : c * excited t f = excited t (fun w e => c * f w e).
Proof. apply rsum_scale. Qed.
Ltac merge_sums := repeat (rewrite excited_scale || rewrite excited_plus || rewrite excited_minus).

Lemma increasing_crosses f a b y : a < b -> (forall x, a <= x <= b -> continuity_pt f x) ->
  f a < y < f b -> exists x, a <= x <= b /\ f x = y.
Proof.
  intros Hab continuous between.
  destruct (IVT_interv (fun x => f x - y) a b) as (x & range & root); try lra.
  - intros. apply (continuity_pt_minus f (fun _ => y)); [auto|reg].
  - exists x. lra.
Qed.

Section Table.
Variable t : table.
Hypothesis valid : valid_table t.

Lemma two_levels : (2 <= size t)%nat. Proof. apply valid. Qed.
Lemma ground_energy : energy t 0 = 0. Proof. apply valid. Qed.
Lemma first_energy_pos : 0 < energy t 1. Proof. apply valid. Qed.
Lemma first_energy_le i : (1 <= i < size t)%nat -> energy t 1 <= energy t i.
Proof. apply valid. Qed.
Lemma weight_pos i : (i < size t)%nat -> 0 < weight t i. Proof. apply valid. Qed.
Lemma ground_weight_pos : 0 < weight t 0.
Proof. apply weight_pos. pose proof two_levels. lia. Qed.
Lemma total_weight : rsum (size t) (weight t) = 1. Proof. apply valid. Qed.

Lemma split_ground f : rsum (size t) f = f O + rsum (size t - 1) (fun i => f (S i)).
Proof. rewrite <- rsum_shift. f_equal. pose proof two_levels. lia. Qed.

Lemma excited_le f g :
  (forall w e, 0 < w -> energy t 1 <= e -> f w e <= g w e) -> excited t f <= excited t g.
Proof. intros H. apply rsum_le. intros. apply H; [apply weight_pos|apply first_energy_le]; lia. Qed.

Lemma excited_ext f g :
  (forall w e, 0 < w -> energy t 1 <= e -> f w e = g w e) -> excited t f = excited t g.
Proof. intros H. apply Rle_antisym; apply excited_le; intros; rewrite H; auto; lra. Qed.

Lemma first_le_excited f : (forall w e, 0 < w -> energy t 1 <= e -> 0 <= f w e) ->
  f (weight t 1) (energy t 1) <= excited t f.
Proof.
  intros H. pose proof two_levels.
  apply (rsum_term_le _ (fun i => f (weight t (S i)) (energy t (S i))) O); [lia|].
  intros. apply H; [apply weight_pos|apply first_energy_le]; lia.
Qed.

Lemma excited_pos f : (forall w e, 0 < w -> energy t 1 <= e -> 0 < f w e) -> 0 < excited t f.
Proof.
  intros H. pose proof two_levels. apply rsum_pos; [lia|].
  intros. apply H; [apply weight_pos|apply first_energy_le]; lia.
Qed.

Lemma excited_weight : excited t (fun w _ => w) = 1 - weight t 0.
Proof. rewrite <- total_weight, split_ground. unfold excited. ring. Qed.

Lemma secular_split x : secular t x = excited t (fun w e => w / (e - x)) - weight t 0 / x.
Proof.
  unfold secular, excited. rewrite split_ground, ground_energy, Rminus_0_l.
  unfold Rdiv. rewrite Rinv_opp. ring.
Qed.

Lemma secular_negative m : secular t (- m) = excited t (fun w e => w / (e + m)) + weight t 0 / m.
Proof. rewrite secular_split. unfold Rdiv, Rminus. rewrite Rinv_opp, Ropp_involutive. ring. Qed.

Lemma off_the_poles x i : x <> 0 -> x < energy t 1 -> (i < size t)%nat -> energy t i - x <> 0.
Proof.
  intros. destruct i; [rewrite ground_energy; lra|].
  pose proof (first_energy_le (S i) ltac:(lia)). lra.
Qed.

Lemma secular_increasing x x' :
  x < x' < energy t 1 -> x' < 0 \/ 0 < x -> secular t x < secular t x'.
Proof.
  intros order side. pose proof ground_weight_pos. rewrite !secular_split.
  apply Rplus_le_lt_compat.
  - apply excited_le. intros. apply div_le_div; nra.
  - apply Ropp_lt_contravar, Rmult_lt_compat_l, Rinv_lt_contravar; nra.
Qed.

Lemma secular_order x x' : x < energy t 1 -> (x < 0 /\ x' < 0) \/ (0 < x /\ 0 < x') ->
  secular t x <= secular t x' -> x <= x'.
Proof.
  intros. destruct (Rle_lt_dec x x'); [assumption|].
  pose proof (secular_increasing x' x ltac:(lra) ltac:(lra)). lra.
Qed.

Lemma secular_continuous x : x <> 0 -> x < energy t 1 -> continuity_pt (secular t) x.
Proof.
  intros nonzero below. generalize (fun i => off_the_poles x i nonzero below). unfold secular.
  induction (size t) as [|k IH]; intros H; simpl; [reg|].
  apply (continuity_pt_plus (fun x => rsum k _) (fun x => weight t k / (energy t k - x))); auto.
  specialize (H k ltac:(lia)). revert H. generalize (weight t k) (energy t k). intros. now reg.
Qed.

Lemma excited_part_bounds x : x < energy t 1 ->
  weight t 1 / (energy t 1 - x) <= excited t (fun w e => w / (e - x))
  <= (1 - weight t 0) / (energy t 1 - x).
Proof.
  intros. split.
  - apply (first_le_excited (fun w e => w / (e - x))). intros. apply le_div; lra.
  - unfold Rdiv at 2. rewrite <- excited_weight, Rmult_comm, excited_scale.
    apply excited_le. intros. rewrite Rmult_comm. apply div_le_div; nra.
Qed.

Lemma weights_below_one : 0 < weight t 1 <= 1 - weight t 0.
Proof.
  split; [apply weight_pos, two_levels|]. rewrite <- excited_weight.
  apply (first_le_excited (fun w _ => w)). intros. lra.
Qed.

Lemma negative_root y : 0 < y -> exists x, x < 0 /\ secular t x = y.
Proof.
  intros Hy. pose proof ground_weight_pos. pose proof first_energy_pos.
  pose proof weights_below_one. pose proof (Rinv_0_lt_compat y Hy).
  destruct (increasing_crosses (secular t) (- (2 / y)) (- (weight t 0 / y)) y) as (x & range & root).
  - nra.
  - intros. apply secular_continuous; nra.
  - rewrite !secular_split. split.
    + destruct (excited_part_bounds (- (2 / y))) as [_ above]; [lra|].
      assert ((1 - weight t 0) / (energy t 1 - - (2 / y)) <= (1 - weight t 0) / (2 / y))
        by (apply div_le_div; nra).
      assert ((1 - weight t 0) / (2 / y) - weight t 0 / - (2 / y) = y / 2) by (field; lra). lra.
    + replace (weight t 0 / - (weight t 0 / y)) with (- y) by (field; lra).
      enough (0 < excited t (fun w e => w / (e - - (weight t 0 / y)))) by lra.
      apply excited_pos. intros. apply Rdiv_lt_0_compat; nra.
  - exists x. split; [nra|assumption].
Qed.

Lemma positive_root y : 0 < y -> exists x, 0 < x < energy t 1 /\ secular t x = y.
Proof.
  intros Hy. pose proof ground_weight_pos. pose proof first_energy_pos.
  pose proof weights_below_one. set (e1 := energy t 1) in *.
  pose proof (Rinv_0_lt_compat e1 ltac:(assumption)).
  set (a := weight t 0 * e1 / 2). set (gap := weight t 1 / (2 * y + 2 / e1)).
  assert (0 < a < e1 / 2) by (unfold a; nra).
  assert (0 < gap) by (apply Rdiv_lt_0_compat; lra).
  assert (gap <= e1 / 2).
  { apply div_le; [lra|]. replace (e1 / 2 * _) with (e1 * y + 1) by (field; lra). nra. }
  destruct (increasing_crosses (secular t) a (e1 - gap) y) as (x & range & root).
  - lra.
  - intros. apply secular_continuous; fold e1; lra.
  - rewrite !secular_split. split.
    + destruct (excited_part_bounds a) as [_ above]; fold e1; [lra|]. fold e1 in above.
      assert ((1 - weight t 0) / (e1 - a) <= weight t 0 / a) by (apply div_le_div; unfold a in *; nra).
      lra.
    + destruct (excited_part_bounds (e1 - gap)) as [below _]; fold e1; [lra|]. fold e1 in below.
      replace (weight t 1 / (e1 - (e1 - gap))) with (2 * y + 2 / e1) in below
        by (unfold gap; field; nra).
      assert (weight t 0 / (e1 - gap) <= 2 / e1) by (apply div_le_div; nra). lra.
  - exists x. split; [lra|assumption].
Qed.

Lemma roots_exist y : 0 < y -> exists m p, roots t y m p.
Proof.
  intros Hy. destruct (negative_root y Hy) as (x & ? & ?), (positive_root y Hy) as (p & ? & ?).
  exists (- x), p. unfold roots. rewrite Ropp_involutive. lra.
Qed.

End Table.
