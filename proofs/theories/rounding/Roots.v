(** The root of a ratio of integers, to 80 bits and then to the nearest double. *)

From Flocq Require Import Mult_error.
From LPQAOA Require Import Sums Balls.

Lemma shift_value m e : (0 <= e)%Z -> IZR (Z.shiftl m e) = IZR m * power e.
Proof. intros. now rewrite Z.shiftl_mul_pow2, mult_IZR, (IZR_Zpower radix2). Qed.

Lemma floor_root_spec top bottom places : (0 <= top)%Z -> (0 < bottom)%Z -> (0 <= places)%Z ->
  let m := IZR (floor_root top bottom places) in
  0 <= m <= sqrt (IZR top / IZR bottom) * power places /\
    sqrt (IZR top / IZR bottom) * power places < m + 1.
Proof.
  intros Htop Hbottom Hplaces. unfold floor_root. set (scaled := Z.shiftl top _). set (m := Z.sqrt _).
  assert (0 <= scaled)%Z by now apply Z.shiftl_nonneg.
  pose proof (Z.sqrt_nonneg (scaled / bottom)) as positive.
  destruct (Z.sqrt_spec (scaled / bottom)) as [low high]; [now apply Z.div_pos|].
  fold m in low, high, positive.
  pose proof (Z.mul_div_le scaled bottom Hbottom). pose proof (Z.mul_succ_div_gt scaled bottom Hbottom).
  assert (m * m * bottom <= scaled /\
    scaled < (m + 1) * (m + 1) * bottom)%Z as [low'%IZR_le high'%IZR_lt] by nia.
  apply IZR_le in Htop, positive. apply IZR_lt in Hbottom. rewrite !mult_IZR in low', high'.
  rewrite plus_IZR in high'.
  set (root := sqrt _ * power places).
  assert (0 <= root) by (apply Rmult_le_pos; [apply sqrt_pos|apply bpow_ge_0]).
  assert (square : IZR scaled = root ^ 2 * IZR bottom).
  { unfold scaled, root. rewrite shift_value, Rpow_mult_distr, pow2_sqrt by (lia || apply le_div; lra).
    replace (2 * places)%Z with (places + places)%Z by lia. rewrite bpow_plus. field. lra. }
  rewrite square in *. apply Rmult_le_reg_r in low'; [|assumption].
  apply Rmult_lt_reg_r in high'; [|assumption].
  clear - low' high' positive H2. cbv zeta. nra.
Qed.

Lemma enough_places top bottom : (0 < top)%Z -> (0 < bottom)%Z ->
  power BITS <= sqrt (IZR top / IZR bottom) * power (BITS + 1 + Z.max 0 (Z.log2 bottom - Z.log2 top) / 2).
Proof.
  intros Htop Hbottom. set (half := (_ / 2)%Z).
  assert (Z.log2 bottom + 1 <= Z.log2 top + 2 * (1 + half))%Z as exponents%(bpow_le radix2)
    by (unfold half; PreOmega.Z.div_mod_to_equations; lia).
  destruct (Z.log2_spec top Htop) as [low%IZR_le _], (Z.log2_spec bottom Hbottom) as [_ high%IZR_lt].
  rewrite (IZR_Zpower radix2) in low, high by auto using Z.log2_nonneg, Z.le_le_succ_r.
  unfold Z.succ in high.
  apply IZR_lt in Htop, Hbottom. rewrite <- Z.add_assoc, bpow_plus.
  replace (2 * (1 + half))%Z with ((1 + half) + (1 + half))%Z in exponents by lia.
  rewrite (bpow_plus _ (Z.log2 top)), (bpow_plus _ (1 + half)) in exponents.
  pose proof (bpow_gt_0 radix2 (1 + half)). pose proof (bpow_gt_0 radix2 BITS).
  enough (1 <= sqrt (IZR top / IZR bottom) * power (1 + half)) by nra.
  apply le_of_squares; [apply Rmult_le_pos; [apply sqrt_pos|lra]|].
  rewrite Rpow_mult_distr, pow2_sqrt by (apply le_div; lra).
  replace (_ * _) with (IZR top * power (1 + half) ^ 2 / IZR bottom) by (field; lra). apply le_div; nra.
Qed.

Definition tight a := finite (error a) /\ real (error a) <= epsilon * real (value a) + tiny.

Lemma two_spec : finite (nearest_to 1 1) /\ real (nearest_to 1 1) = 2.
Proof. now apply (power_of_two 1). Qed.

(** The radius of a root is at least the spacing of doubles at its value. *)
Lemma radius_spec v : finite v -> 0 <= real v -> let r := Model.max (EPS * v) TINY in
  finite r /\ spacing (real v) <= real r <= epsilon * real v + tiny.
Proof.
  intros fits positive. destruct EPS_spec as [He eps], TINY_spec as [Ht least]. pose proof tiny_pos.
  destruct (rounds_within _ _ v (times_rounds EPS v He fits)) as [Hp product]; rewrite eps in *.
  { rewrite epsilon_value. absolute. }
  assert (upper : real (EPS * v)%d <= epsilon * real v + tiny).
  { rewrite product. destruct (Rle_lt_dec (power (-970)) (real v)) as [large|small].
    - rewrite rnd_exact; [lra|]. rewrite Rmult_comm, epsilon_power.
      apply mult_bpow_exact_FLT; [apply real_representable|].
      enough (-969 <= mag radix2 (real v))%Z by lia. apply mag_ge_bpow. now rewrite Rabs_pos_eq.
    - assert (error : Rabs (rnd (epsilon * real v) - epsilon * real v) <= / 2 * spacing (epsilon * real v))
        by (apply error_le_half_ulp; auto with typeclass_instances).
      destruct (spacing_cases (epsilon * real v)) as [[normal _]|[_ E]]; [exfalso|rewrite E in error;
        absolute].
      change (-1022)%Z with (-52 + -970)%Z in normal.
      rewrite bpow_plus, <- epsilon_power, epsilon_value in normal. absolute. }
  assert (lower : spacing (real v) <= real (EPS * v)%d \/ spacing (real v) = tiny).
  { destruct (spacing_cases (real v)) as [[_ normal]|[_ ?]]; [left|now right].
    rewrite Rabs_pos_eq in normal by assumption.
    rewrite product. apply rnd_at_least; [apply generic_format_ulp;
      auto with typeclass_instances|assumption]. }
  unfold Model.max. replace (is_nan (EPS * v)%d) with false by now destruct (EPS * v)%d. cbn [orb].
  destruct (less_spec _ _ Hp Ht); (split; [assumption|]); rewrite epsilon_value in *; lra.
Qed.

Lemma root_spec top bottom x : (0 <= top)%Z -> (0 < bottom)%Z -> 0 <= x <= 2 ->
  IZR top / IZR bottom <= x ^ 2 <= IZR top / IZR bottom * (1 + / 2 ^ 80) ->
  contains (root top bottom) x /\ finite (value (root top bottom)) /\ tight (root top bottom).
Proof.
  intros Htop Hbottom range close. unfold root. destruct (Z.eqb_spec top 0) as [->|nonzero].
  { replace x with (real ZERO) by (rewrite real_ZERO; nra). split; [apply exact_contains|].
    repeat split. change (0 <= epsilon * 0 + tiny). pose proof tiny_pos. lra. }
  pose proof (enough_places top bottom ltac:(lia) Hbottom) as large. set (places := (BITS + 1 + _)%Z) in *.
  destruct (floor_root_spec top bottom places) as [low high]; auto.
  { unfold places, BITS. PreOmega.Z.div_mod_to_equations. lia. }
  set (m := floor_root _ _ _) in *. set (s := sqrt _) in *. assert (0 <= s) by apply sqrt_pos.
  rewrite <- (pow2_sqrt (IZR top / IZR bottom)) in close
    by (apply le_div; [now apply IZR_lt|apply IZR_le in Htop; lra]).
  fold s in close. assert (s <= x <= s * (1 + / 2 ^ 80)) by (split; apply le_of_squares; nra).
  pose proof (nearest_to_rounds m (- places)) as result. set (y := IZR m * _) in result.
  assert (0 <= y <= s /\ s * (1 - / 2 ^ 80) <= y).
  { replace (power BITS) with (2 ^ 80) in large by now rewrite pow_IZR.
    pose proof (bpow_gt_0 radix2 places).
    unfold y. rewrite bpow_opp. repeat split; [apply le_div|apply div_le|apply le_div]; lra. }
  destruct (rounds_within _ _ (nearest_to 1 1) result) as [fits same];
    [rewrite (proj2 two_spec), Rabs_pos_eq; lra|].
  set (v := nearest_to m _) in *.
  assert (positive : 0 <= real v) by (rewrite same; apply rnd_at_least; [apply generic_format_0|lra]).
  destruct (radius_spec v fits positive) as [Hr radius]. set (r := Model.max _ _) in *.
  pose proof (half_spacing y) as error. rewrite <- same in error.
  pose proof (ulp_FLT_gt radix2 (-1074) 53 (real v)) as relative. fold (spacing (real v)) in relative.
  rewrite Rabs_pos_eq in relative by assumption.
  change (power (- (53))) with (/ 9007199254740992) in relative.
  split; [|split; [assumption|]].
  - apply new_contains. intros _. apply above_to_abs, above_finite; [assumption|]. absolute.
  - unfold tight, new. cbn [value Model.error]. rewrite fits, Hr. cbn [andb].
    rewrite finite_abs, real_abs, Rabs_pos_eq; [easy|lra].
Qed.

Lemma widened_by_zero a : finite (value a) -> tight a -> 0 <= real (error a) ->
  tight (widened a ZERO) /\ 0 <= real (error (widened a ZERO)).
Proof.
  intros fits [He small] positive. unfold tight, widened, new. cbn [value error].
  assert (finite (add_up (error a) (abs ZERO)) /\
    real (add_up (error a) (abs ZERO)) = real (error a)) as [Hsum same].
  { change (abs ZERO) with ZERO. set (e := error a) in *. unfold add_up.
    assert (plain : forall p q d, finite p -> finite q -> real p + real q = real d ->
      finite (p + q)%d /\ real (p + q)%d = real d).
    { intros p q d Hp Hq E. destruct (rounds_within _ _ (abs d) (plus_rounds p q Hp Hq)) as [? ->];
        rewrite E.
      - rewrite real_abs. lra.
      - auto using rnd_exact, real_representable. }
    destruct (plain e ZERO e) as [Hs Es]; auto; [easy|rewrite real_ZERO; lra|].
    destruct (plain (e + ZERO)%d (- e)%d ZERO) as [H1 E1];
      [assumption|now apply finite_negate|rewrite real_negate, real_ZERO; lra|].
    destruct (plain (e + ZERO)%d (- ZERO)%d e) as [H2 E2];
      [assumption|easy|rewrite real_negate, real_ZERO; lra|].
    destruct (less_spec _ ZERO H1 eq_refl), (less_spec _ e H2 He); now try lra. }
  rewrite fits, Hsum. cbn [andb]. now rewrite finite_abs, real_abs, same, Rabs_pos_eq.
Qed.
