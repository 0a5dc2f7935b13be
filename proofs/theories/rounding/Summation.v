(** The errors of the compensated sum and of the inner product. *)

From Flocq Require Pff2Flocq.
From LPQAOA Require Import Vectors Doubles.

Lemma two_sum_exact a b : finite (snd (two_sum a b)) ->
  real (fst (two_sum a b)) = rnd (real a + real b) /\
  real (fst (two_sum a b)) + real (snd (two_sum a b)) = real a + real b.
Proof.
  unfold two_sum, fst, snd. intros (left & right & ->)%plus_finite.
  apply plus_finite in left as (_ & inner%finite_unnegate & ->), right as (_ & _ & ->).
  rewrite !real_negate.
  apply plus_finite in inner as (sum & part%finite_unnegate & ->). rewrite real_negate.
  apply plus_finite in part as (_ & _ & ->), sum as (_ & _ & sum). rewrite real_negate, sum.
  split; [reflexivity|].
  apply (Pff2Flocq.TwoSum_correct (-1074) 53); auto using real_representable; try easy.
  intros n. rewrite Z.even_opp, Z.even_add. now destruct (Z.even n).
Qed.

Lemma real_sum_app f xs x : real_sum f (xs ++ x :: nil) = real_sum f xs + f x.
Proof. induction xs; simpl; lra. Qed.

Definition magnitude := real_sum (fun x => Rabs (real x)).

Lemma sum_within_magnitude terms : Rabs (real_sum real terms) <= magnitude terms.
Proof. unfold magnitude. induction terms; simpl; absolute. Qed.

(** Adding a term moves a running sum by at most twice that term, however many came before. *)
Lemma running_sums terms : let (high, low) := fold_left sum_step terms (ZERO, ZERO) in
  let n := INR (length terms) in finite low ->
  (forall x, In x terms -> finite x) /\
  Rabs (real high) <= 2 * magnitude terms /\ Rabs (real low) <= 2 * n * epsilon * magnitude terms /\
  Rabs (real high + real low - real_sum real terms) <= (n * epsilon) ^ 2 / 2 * magnitude terms.
Proof.
  induction terms as [|x terms IH] using rev_ind.
  { cbn [fold_left]. intros _. split; [easy|]. rewrite real_ZERO. unfold magnitude. simpl. absolute. }
  rewrite fold_left_app. destruct (fold_left sum_step terms _) as [high low]. cbn [fold_left].
  unfold sum_step. cbn [fst snd].
  pose proof (two_sum_exact high x) as split. assert (term : finite (snd (two_sum high x)) -> finite x)
    by now intros (_ & (? & _)%plus_finite & _)%plus_finite.
  destruct (two_sum high x) as [high' e]. cbn [fst snd] in *.
  intros (fits & He & low')%plus_finite.
  destruct (IH fits) as (all & Hhigh & Hlow & Herror), (split He) as [rounded exact].
  split; [intros y [?|[<-|[]]]%in_app_or; auto|].
  unfold magnitude in *. rewrite !real_sum_app, app_length, plus_INR.
  change (INR (length (x :: nil))) with 1.
  set (n := INR (length terms)) in *. set (size := real_sum (fun x => Rabs (real x)) terms) in *.
  pose proof (addition_error _ _ (real_representable high) (real_representable x)) as first.
  pose proof (addition_error _ _ (real_representable low) (real_representable e)) as second.
  pose proof (within_term _ (real x) (real_representable high)) as first'.
  pose proof (within_term _ (real e) (real_representable low)) as second'.
  rewrite <- rounded in first, first'. rewrite <- low' in second, second'. rewrite epsilon_value in *.
  assert (0 <= n) by apply pos_INR. pose proof (Rabs_pos (real x)). pose proof (Rabs_pos (real high)).
  assert (0 <= n * Rabs (real x)) by nra. assert (0 <= n * (n * Rabs (real x))) by nra.
  pose proof (Rabs_triang (real high) (real x)). pose proof (Rabs_triang (real low) (real e)).
  replace (real high' - (real high + real x)) with (- real e) in first, first' by lra.
  rewrite Rabs_Ropp in first, first'.
  assert (Rabs (real high') <= Rabs (real high + real x) + Rabs (real e)) by (clear - exact; absolute).
  set (next := real (low + e)%d) in *. clearbody next.
  assert (Rabs next <= Rabs (real low + real e) + Rabs (next - (real low + real e))) by (clear; absolute).
  assert (Rabs (real high' + next - (real_sum real terms + real x)) <=
          Rabs (real high + real low - real_sum real terms) + Rabs (next - (real low + real e)))
            by (clear - exact; absolute).
  repeat split; lra.
Qed.

Lemma sharp_sum_error terms : finite (sum terms) -> (forall x, In x terms -> finite x) /\
  Rabs (real (sum terms) - real_sum real terms) <=
  epsilon / 2 * Rabs (real_sum real terms) + (1 + epsilon / 2) * ((INR (length terms) * epsilon) ^ 2 / 2 * magnitude terms).
Proof.
  unfold sum. pose proof (running_sums terms) as H. destruct (fold_left _ _ _) as [high low].
  intros (_ & (all & _ & _ & error)%H & ->)%plus_finite. split; [assumption|].
  pose proof (addition_error _ _ (real_representable high) (real_representable low)) as last.
  set (second_order := _ * magnitude terms) in *. clearbody second_order. rewrite epsilon_value in *.
  clear - error last. absolute.
Qed.

Theorem compensated_sum : compensated_sum_statement.
Proof.
  intros terms [_ H]%sharp_sum_error. fold (magnitude terms).
  pose proof (Rle_trans _ _ _ (Rabs_pos _) (sum_within_magnitude terms)).
  assert (0 <= (INR (length terms) * epsilon) ^ 2 * magnitude terms)
    by (apply Rmult_le_pos; auto using pow2_ge_0).
  rewrite epsilon_value in *. lra.
Qed.

(** [t] is the computed value of [x], a sum of two products of total size at most [size]. *)
Definition near (t : double) x size :=
  Rabs x <= size /\ Rabs (real t - x) <= 1.001 * epsilon * size + 1.001 * tiny.

Lemma two_products p q x y : representable p -> representable q -> p = rnd x -> q = rnd y ->
  Rabs (rnd (p + q) - (x + y)) <= 1.001 * epsilon * (Rabs x + Rabs y) + 1.001 * tiny.
Proof.
  intros Hp Hq Ep Eq. generalize (addition_error p q Hp Hq) (rounding_error x) (rounding_error y) tiny_pos.
  rewrite <- Ep, <- Eq, epsilon_value. clear. intros. absolute.
Qed.

Lemma plane_cauchy a b c d : Rabs (a * c) + Rabs (b * d) <= Cmod (a, b) * Cmod (c, d).
Proof.
  apply le_of_squares; [apply Rmult_le_pos; apply Cmod_ge_0|].
  rewrite Rpow_mult_distr, !Cmod_sq, !Rabs_mult. cbn [fst snd].
  rewrite <- (pow2_abs a), <- (pow2_abs b), <- (pow2_abs c), <- (pow2_abs d).
  pose proof (pow2_ge_0 (Rabs a * Rabs d - Rabs b * Rabs c)). lra.
Qed.

Lemma conjugate_times_near u v : let z := conjugate_times u v in
  let exact := (Cconj (complex_value u) * complex_value v)%C in
  let size := Cmod (complex_value u) * Cmod (complex_value v) in
  (finite (fst z) -> near (fst z) (fst exact) size) /\ (finite (snd z) -> near (snd z) (snd exact) size).
Proof.
  destruct u as [a b], v as [c d]. unfold complex_value, conjugate_times, near.
  cbn [fst snd Cmult Cconj]. split.
  - intros ((_ & _ & Ep)%times_finite & (_ & _ & Eq)%finite_unnegate%times_finite & ->)%plus_finite.
    replace (real a * real c - - real b * real d) with (real a * real c + real b * real d) by ring.
    assert (Eq' : real (- (- b * d))%d = rnd (real b * real d))
      by (rewrite real_negate, Eq, real_negate, <- rnd_opp; f_equal; ring).
    generalize (two_products _ _ _ _ (real_representable _) (real_representable _) Ep Eq')
      (plane_cauchy (real a) (real b) (real c) (real d)) (Rabs_triang (real a * real c) (real b * real d)).
    rewrite epsilon_value. lra.
  - intros ((_ & _ & Ep)%times_finite & (_ & _ & Eq)%times_finite & ->)%plus_finite.
    rewrite real_negate in Eq.
    generalize (two_products _ _ _ _ (real_representable _) (real_representable _) Ep Eq)
      (plane_cauchy (real a) (- real b) (real d) (real c)) (Rabs_triang (real a * real d) (- real b * real c)).
    replace (Cmod (real a, - real b)) with (Cmod (real a, real b)) by (unfold Cmod; f_equal; simpl; ring).
    replace (Cmod (real d, real c)) with (Cmod (real c, real d)) by (unfold Cmod; f_equal; simpl; ring).
    rewrite epsilon_value. lra.
Qed.

Lemma sum_of_near terms : forall x size,
  (forall i, (i < length terms)%nat -> near (nth i terms ZERO) (x i) (size i)) ->
  let n := length terms in let drift := 1.001 * epsilon * rsum n size + 1.001 * (INR n * tiny) in
  Rabs (real_sum real terms - rsum n x) <= drift /\ magnitude terms <= rsum n size + drift.
Proof.
  unfold magnitude. induction terms as [|t terms IH]; intros x size H; cbv zeta; [simpl; absolute|].
  cbn [length]. rewrite !rsum_shift, S_INR. cbn [real_sum fold_right].
  destruct (IH (fun i => x (S i)) (fun i => size (S i))) as [error total]; [intros; apply (H (S i));
    simpl; lia|].
  destruct (H O) as [small close]; [simpl; lia|]. cbn [nth] in close. unfold real_sum in *.
  clear H IH. absolute.
Qed.

Lemma part_error terms x size : INR (length terms) <= 2 ^ 26 -> finite (sum terms) ->
  (forall i, (i < length terms)%nat -> finite (nth i terms ZERO) ->
    near (nth i terms ZERO) (x i) (size i)) ->
  Rabs (real (sum terms) - rsum (length terms) x) <=
  2.01 * epsilon * rsum (length terms) size + 1.01 * (INR (length terms) * tiny).
Proof.
  intros short [all error]%sharp_sum_error H.
  destruct (sum_of_near terms x size) as [drift total]; [auto using nth_In|].
  assert (0 <= rsum (length terms) size).
  { apply rsum_nonneg. intros i Hi. eapply Rle_trans; [apply Rabs_pos|apply (H i); auto using nth_In]. }
  pose proof (sum_within_magnitude terms) as within. pose proof (Rle_trans _ _ _ (Rabs_pos _) within).
  pose proof (pos_INR (length terms)).
  assert (0 <= INR (length terms) * tiny) by (pose proof tiny_pos; nra).
  assert ((INR (length terms) * epsilon) ^ 2 * magnitude terms <= epsilon * magnitude terms)
    by (apply Rmult_le_compat_r; [assumption|rewrite epsilon_value; nra]).
  pose proof (Rabs_triang (real (sum terms) - real_sum real terms) (real_sum real terms - rsum (length terms) x)) as triangle.
  replace (_ + _) with (real (sum terms) - rsum (length terms) x) in triangle by ring.
  rewrite epsilon_value in *. lra.
Qed.

Lemma moduli_cauchy n u v : rsum n (fun i => Cmod (u i) * Cmod (v i)) <= norm n u * norm n v.
Proof.
  assert (same : forall w, norm n (fun i => Cmod (w i)) = norm n w).
  { intros w. unfold norm, inner. rewrite !csum_components. f_equal. apply rsum_ext. intros i _.
    pose proof (Cmod_sq (w i)). simpl. lra. }
  rewrite <- (same u), <- (same v). eapply Rle_trans; [|apply cauchy_schwarz].
  eapply Rle_trans; [|apply Re_le_Cmod].
  unfold inner. rewrite csum_components. apply rsum_le. intros. simpl. lra.
Qed.

Theorem inner_product_error : inner_product_error_statement.
Proof.
  intros n u v Hu Hv short. unfold inner_product. set (terms := map _ (combine u v)). cbn [fst snd].
  intros Hre Him.
  assert (long : length terms = n) by (unfold terms; rewrite map_length, combine_length; lia).
  set (size i := Cmod (vector_of u i) * Cmod (vector_of v i)).
  assert (entry : forall (part : complex -> double) i, (i < n)%nat ->
    nth i (map part terms) ZERO = part (conjugate_times (nth i u (ZERO, ZERO)) (nth i v (ZERO, ZERO)))).
  { intros part i Hi. unfold terms. rewrite map_map. set (f := fun pair : complex * complex => part _).
    rewrite (nth_indep _ _ (f ((ZERO, ZERO), (ZERO, ZERO)))), map_nth, combine_nth;
      [reflexivity|exact (eq_trans Hu (eq_sym Hv))|].
    rewrite map_length, combine_length. lia. }
  apply part_error with (x := fun i => fst (Cconj (vector_of u i) * vector_of v i)%C) (size := size) in Hre.
  apply part_error with (x := fun i => snd (Cconj (vector_of u i) * vector_of v i)%C) (size := size) in Him.
  all: rewrite map_length in *; fold complex in *; rewrite long in *; try assumption.
  2, 3: intros i Hi; rewrite entry by assumption; apply conjugate_times_near.
  pose proof (moduli_cauchy n (vector_of u) (vector_of v)) as cauchy. fold size in cauchy.
  assert (0 <= rsum n size) by (apply rsum_nonneg; intros; apply Rmult_le_pos; apply Cmod_ge_0).
  assert (0 <= INR n * tiny) by (apply Rmult_le_pos; [apply pos_INR|left; apply tiny_pos]).
  set (each := 2.01 * epsilon * rsum n size + _) in *.
  apply Rle_trans with (1.42 * each); [|unfold each; rewrite epsilon_value; lra].
  assert (square : forall x, Rabs x <= each -> x ^ 2 <= each ^ 2)
    by (intros x ?; rewrite <- pow2_abs; pose proof (Rabs_pos x); nra).
  pose proof (Rle_trans _ _ _ (Rabs_pos _) Hre). apply square in Hre, Him. apply le_of_squares; [lra|].
  rewrite Cmod_sq. unfold inner. rewrite csum_components. cbn [fst snd complex_value Cminus Cplus Copp].
  pose proof (pow2_ge_0 each). lra.
Qed.
