(** Each operation on balls contains the exact result, and no decision is wrong. *)

From LPQAOA Require Export Upward.

Lemma new_contains v e x : (finite v -> above (abs e) (Rabs (x - real v))) -> contains (new v e) x.
Proof.
  unfold contains, new, finite. simpl. destruct (is_finite v); [|now left].
  destruct (is_finite e) eqn:He; [|now left].
  apply finite_abs in He. rewrite above_finite by assumption. auto.
Qed.

Lemma radius a x : contains a x -> above (error a) (Rabs (x - real (value a))).
Proof. intros [->|(_ & ? & ?)]; [exact I|now apply above_finite]. Qed.

Lemma widened_contains a e x y :
  (finite (value a) -> contains a y /\ above (abs e) (Rabs (x - y))) -> contains (widened a e) x.
Proof.
  intros H. apply new_contains. intros [inside%radius more]%H.
  apply above_to_abs, (above_le _ _ _ (add_up_above _ _ _ _ inside more)). absolute.
Qed.

Lemma rounded_contains v m x :
  (finite v -> Rabs (x - real v) <= Rabs (real m) * epsilon * Rabs (real v)) -> contains (rounded v m) x.
Proof.
  intros H. apply new_contains. intros within%H. apply above_to_abs. eapply above_le; [|exact within].
  destruct EPS_spec as [fits value]. assert (0 < epsilon) by (rewrite epsilon_value; lra).
  pose proof (Rabs_pos (real m)).
  repeat apply mul_up_above; auto using above_abs, Rabs_pos; try nra. rewrite <- value.
  now apply above_real.
Qed.

Lemma exact_contains v : contains (exact v) (real v).
Proof. apply new_contains. intros _. rewrite Rminus_diag_eq, Rabs_R0 by reflexivity. apply Rle_refl. Qed.

Lemma widened_reaches a e x y : contains a y -> Rabs (x - y) <= Rabs (real e) -> contains (widened a e) x.
Proof.
  intros inside H. apply widened_contains with y. split; [assumption|].
  apply (above_le _ _ _ (above_abs e) H).
Qed.

Theorem ball_constructors : ball_constructors_statement.
Proof.
  intros v e a x y. repeat split.
  - intros H. apply new_contains. intros _. apply (above_le _ _ _ (above_abs e) H).
  - apply exact_contains.
  - intros H. now apply rounded_contains.
  - apply widened_reaches.
Qed.

Lemma mul_up_number a b : finite a -> finite b -> is_nan (mul_up a b) = false.
Proof.
  intros Ha Hb. assert (is_nan (a * b)%d = false) by (destruct (times_rounds a b Ha Hb) as [[]| |]; easy).
  unfold mul_up. destruct (_ || _)%bool; [assumption|]. unfold next_up. now rewrite is_nan_Bsucc.
Qed.

Lemma nearest_contains r is_zero x :
  finite r -> real r = rnd x -> (is_zero = true -> x = 0) -> contains (nearest r is_zero) x.
Proof.
  intros fits same zero. apply new_contains. intros _. apply above_to_abs. destruct is_zero.
  { rewrite same, zero, rnd_0, Rminus_0_r, Rabs_R0 by reflexivity. apply Rle_refl. }
  destruct HALF_EPS_spec as [Hh half], TINY_spec as [Ht least]. apply finite_abs in fits.
  apply max_above; auto using mul_up_number. pose proof (half_spacing x) as error. rewrite <- same in error.
  destruct (spacing_cases (real r)) as [[_ ?]|[_ ?]]; [left|right; pose proof tiny_pos; lra].
  apply (above_le _ _ _ (mul_up_finite _ _ Hh fits)). rewrite real_abs, half. lra.
Qed.

Lemma add_contains a b x y : contains a x -> contains b y -> contains (ball_add a b) (x + y).
Proof.
  intros Ha%radius Hb%radius. apply widened_contains with (real (value a) + real (value b)).
  cbn [value nearest new].
  intros fits. destruct (plus_finite _ _ fits) as (_ & _ & same). split.
  - apply nearest_contains; auto. intros [_ zero]%is_zero_spec.
    pose proof (addition_error _ _ (real_representable (value a)) (real_representable (value b))) as H.
    rewrite <- same, zero, epsilon_value in H. clear - H. absolute.
  - apply above_to_abs, (above_le _ _ _ (add_up_above _ _ _ _ Ha Hb)). clear. absolute.
Qed.

Lemma sub_contains a b x y : contains a x -> contains b y -> contains (ball_sub a b) (x - y).
Proof.
  intros Ha Hb. apply add_contains; [assumption|]. destruct Hb as [|(? & ? & ?)]; [now left|right].
  cbn [value error]. rewrite finite_negate, real_negate. repeat split; auto. absolute.
Qed.

Lemma mul_contains a b x y : contains a x -> contains b y -> contains (ball_mul a b) (x * y).
Proof.
  intros Ha%radius Hb%radius. apply widened_contains with (real (value a) * real (value b)).
  cbn [value nearest new].
  intros fits. destruct (times_finite _ _ fits) as (_ & _ & same). split.
  - apply nearest_contains; auto. intros [[_ ->]%is_zero_spec|[_ ->]%is_zero_spec]%Bool.orb_prop; ring.
  - set (p := real (value a)) in *. set (q := real (value b)) in *.
    apply above_to_abs, above_le with (Rabs p * Rabs (y - q) + Rabs (x - p) * Rabs y).
    + apply add_up_above; apply mul_up_above; auto using Rabs_pos; [apply above_abs|].
      apply (above_le _ _ _ (add_up_above _ _ _ _ (above_abs (value b)) Hb)). fold q. clear. absolute.
    + rewrite <- !Rabs_mult. replace (x * y - p * q) with (p * (y - q) + (x - p) * y) by ring.
      apply Rabs_triang.
Qed.

Lemma upper_above a x : contains a x -> above (upper a) x.
Proof.
  intros [H|(Hv & He & H)]; [apply add_up_unknown; auto|].
  apply (above_le _ _ _ (add_up_finite _ _ Hv He)). absolute.
Qed.

Lemma lower_below a x : contains a x -> below (lower a) x.
Proof.
  intros [H|(Hv%finite_negate & He & H)]; apply below_negate; [apply add_up_unknown; auto|].
  apply (above_le _ _ _ (add_up_finite _ _ Hv He)). rewrite real_negate. absolute.
Qed.

Lemma div_contains a b x y : contains a x -> contains b y -> contains (ball_div a b) (x / y).
Proof.
  intros Ha%radius Hb. unfold ball_div. set (clearance := (- add_up _ _)%d).
  destruct (ZERO <? clearance)%d eqn:test; [|apply new_contains; intros _;
    apply above_to_abs, add_up_unknown; auto].
  set (p := real (value a)) in *. set (q := real (value b)) in *.
  assert (clear : forall z, contains b z -> finite clearance /\ 0 < real clearance <= Rabs z).
  { intros z Hz. apply positive_below; [|assumption].
    apply (lower_below (Estimate (abs (value b)) (error b))).
    destruct Hz as [|(? & ? & ?)]; [now left|right]. cbn [value error]. rewrite finite_abs, real_abs.
    repeat split; auto. eapply Rle_trans; [apply Rabs_triang_inv2|assumption]. }
  assert (0 < Rabs q) as center.
  { destruct (clear q); [|lra]. destruct Hb as [|(? & ? & ?)]; [now left|right]. repeat split; auto.
    fold q in H1 |- *. absolute. }
  destruct (clear y Hb) as [Hc range]. apply radius in Hb. fold q in Hb.
  assert (q <> 0 /\ y <> 0) as [Hq Hy] by (split; intros E; rewrite E, Rabs_R0 in *; lra).
  assert (fits_b : finite (value b)) by (unfold q in Hq; destruct (value b); easy).
  apply widened_contains with (p / q). cbn [value nearest new]. intros fits.
  assert (fits_a : finite (value a)) by (destruct (value a), (value b); easy). split.
  - apply nearest_contains; [assumption|now apply rounds_finite; [apply divide_rounds|]|].
    intros [_ zero]%is_zero_spec. unfold p. rewrite zero. lra.
  - assert (0 <= Rabs p / Rabs q) by (unfold Rdiv; rewrite <- Rabs_inv, <- Rabs_mult; apply Rabs_pos).
    apply above_to_abs, above_le with ((Rabs (x - p) + Rabs p / Rabs q * Rabs (y - q)) / Rabs y).
    + pose proof (Rabs_pos (x - p)). pose proof (Rabs_pos (y - q)). apply div_up_above; auto; [|nra].
      apply add_up_above, mul_up_above; auto.
      apply div_up_above; [apply above_abs|apply Rabs_pos|now apply finite_abs|rewrite real_abs;
        fold q; lra].
    + replace (x / y - p / q) with (((x - p) + - (p * / q * (y - q))) * / y) by now field.
      unfold Rdiv. rewrite <- !Rabs_inv, <- !Rabs_mult, (Rabs_mult _ (/ y)).
      apply Rmult_le_compat_r; [apply Rabs_pos|].
      rewrite <- (Rabs_Ropp (p * / q * _)). apply Rabs_triang.
Qed.

(** A root is never subnormal. *)
Lemma root_contains s : finite s -> 0 <= real s -> contains (rounded (square_root s) ONE) (sqrt (real s)).
Proof.
  intros fits positive. apply rounded_contains. intros _.
  destruct (square_root_rounds s fits positive) as [_ ->].
  rewrite (proj2 ONE_spec), Rabs_R1. destruct positive as [positive| <-].
  2: { rewrite sqrt_0, rnd_0, Rminus_0_r, Rabs_R0. lra. }
  assert (least : power (-1074) <= Rabs (real s)).
  { apply (abs_B2R_ge_emin 53 1024). unfold real in positive. destruct s; simpl in positive; easy || lra. }
  assert (normal : power (-537) <= rnd (sqrt (real s))).
  { apply rnd_at_least; [now apply power_representable|]. rewrite <- (sqrt_bpow radix2 (-537)).
    apply sqrt_le_1_alt. now rewrite Rabs_pos_eq in least by lra. }
  pose proof (half_spacing (sqrt (real s))). pose proof (bpow_lt radix2 (-1022) (-537) eq_refl).
  pose proof (Rle_abs (rnd (sqrt (real s)))). pose proof (Rabs_pos (sqrt (real s) - rnd (sqrt (real s)))).
  destruct (spacing_cases (rnd (sqrt (real s)))); lra.
Qed.

Lemma sqrt_contains a x : contains a x -> 0 <= x -> contains (ball_sqrt a) (sqrt x).
Proof.
  intros Ha%radius Hx. unfold ball_sqrt. set (s := if (ZERO <? value a)%d then value a else ZERO).
  apply widened_contains with (sqrt (real s)). cbn [value rounded new]. intros fits.
  assert (finite s /\ 0 <= real s /\
    Rabs (x - real s) <= Rabs (x - real (value a))) as (Hs & positive & closer).
  { unfold s in *. destruct (classify (value a)) as [H|[E|[E|E]]]; try (rewrite E in *; repeat split;
      easy || apply Rle_refl).
    destruct (less_spec ZERO (value a) eq_refl H); rewrite ?real_ZERO in *; repeat split; auto; absolute. }
  split; [now apply root_contains|]. apply (above_le _ _ _) with (2 := closer) in Ha. apply above_to_abs.
  destruct (upper a <? ZERO)%d; [easy|].
  pose proof (sqrt_pos x). pose proof (sqrt_pos (real s)). set (gap := Rabs (sqrt x - sqrt (real s))).
  assert (factored : Rabs (x - real s) = gap * (sqrt x + sqrt (real s))).
  { rewrite <- (Rabs_pos_eq (_ + _)) by lra. unfold gap. rewrite <- Rabs_mult. f_equal.
    pose proof (sqrt_sqrt _ Hx). pose proof (sqrt_sqrt _ positive). lra. }
  assert (0 <= gap <= sqrt x + sqrt (real s)) by (unfold gap; clear - H H0; absolute).
  assert (anywhere : above (snd (sqrt_bounds (error a))) gap).
  { apply (above_le _ _ _ (sqrt_upper _ _ Ha (Rabs_pos _))). rewrite <- (sqrt_square gap) by lra.
    apply sqrt_le_1_alt. nra. }
  destruct (ZERO <? fst (sqrt_bounds s))%d eqn:test; [|assumption]. apply min_above; [assumption|].
  destruct (positive_below _ _ (sqrt_lower s Hs positive) test).
  replace gap with (Rabs (x - real s) / (sqrt x + sqrt (real s))) by (rewrite factored; field; lra).
  apply div_up_above; auto using Rabs_pos. lra.
Qed.

Theorem ball_arithmetic : ball_arithmetic_statement.
Proof.
  intros a b x y Ha Hb. auto 7 using add_contains, sub_contains, mul_contains, div_contains, sqrt_contains.
Qed.

Theorem decisions : decisions_statement.
Proof.
  intros a b x y Ha Hb. unfold decide, agrees_with.
  destruct (ordered _ _ _ _ (upper_above a x Ha) (lower_below b y Hb)) as [holds apart].
  destruct (ordered _ _ _ _ (upper_above b y Hb) (lower_below a x Ha)) as [_ violated].
  split; [|split; [|intros -> ->]];
    destruct (upper a <=? lower b)%d, (upper b <? lower a)%d, (upper a <? lower b)%d;
    try easy; intros _; try specialize (apart eq_refl); try specialize (violated eq_refl); auto; lra.
Qed.
