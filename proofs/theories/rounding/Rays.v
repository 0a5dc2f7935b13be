(** The two distances enclose the exact ones. *)

From LPQAOA Require Import Distance Balls Roots.

Lemma units_value lowest x : (lowest <= exponent x)%Z -> real x = IZR (units lowest x) * power lowest.
Proof.
  destruct x as [| | |s m e B]; intros H; try (symmetry; apply Rmult_0_l). cbn [units exponent] in *.
  rewrite shift_value, Rmult_assoc, <- bpow_plus by lia. now replace (e - lowest + lowest)%Z with e by lia.
Qed.

Lemma inner_cons n z u w v : inner (S n) (vector_of (z :: u)) (vector_of (w :: v)) =
  (Cconj (complex_value z) * complex_value w + inner n (vector_of u) (vector_of v))%C.
Proof. unfold inner. rewrite !csum_components, !rsum_shift. reflexivity. Qed.

Lemma exact_inner_value p q u : forall n v, length u = n -> length v = n ->
  (p <= lowest_exponent u)%Z -> (q <= lowest_exponent v)%Z ->
  let z := exact_inner (integers p u) (integers q v) in
  inner n (vector_of u) (vector_of v) = (IZR (fst z) * power p * power q, IZR (snd z) * power p * power q).
Proof.
  induction u as [|z u IH]; intros [|n] [|w v] Hu Hv Hp Hq; try discriminate; [by_components|].
  cbn [lowest_exponent fold_right] in Hp, Hq. fold (lowest_exponent u) in Hp.
  fold (lowest_exponent v) in Hq.
  rewrite inner_cons, (IH n v) by (simpl in Hu, Hv; lia). unfold integers. cbn [map exact_inner].
  destruct (exact_inner _ _) as [re im]. unfold complex_value.
  rewrite (units_value p (fst z)), (units_value p (snd z)), (units_value q (fst w)),
    (units_value q (snd w)) by lia.
  cbn [fst snd]. rewrite !plus_IZR, minus_IZR, !mult_IZR. by_components.
Qed.

Lemma direction_normalized n u : 0 < norm n u -> normalized n (direction n u).
Proof.
  intros H. unfold normalized, direction. rewrite norm_scale, Cmod_R, Rabs_pos_eq; [field; lra|].
  left. now apply Rinv_0_lt_compat.
Qed.

Lemma cosine_squared_spec n u v :
  length u = n -> length v = n -> 0 < norm n (vector_of u) -> 0 < norm n (vector_of v) ->
  let (top, bottom) := cosine_squared u v in
  (0 <= top <= bottom)%Z /\ (0 < bottom)%Z /\
  IZR top / IZR bottom = Cmod (inner n (direction n (vector_of u)) (direction n (vector_of v))) ^ 2.
Proof.
  intros Hu Hv Nu Nv. unfold cosine_squared. set (p := lowest_exponent u). set (q := lowest_exponent v).
  pose proof (exact_inner_value p q u n v Hu Hv (Z.le_refl _) (Z.le_refl _)) as mixed.
  pose proof (f_equal fst (exact_inner_value p p u n u Hu Hu (Z.le_refl _) (Z.le_refl _))) as first.
  pose proof (f_equal fst (exact_inner_value q q v n v Hv Hv (Z.le_refl _) (Z.le_refl _))) as second.
  destruct (exact_inner (integers p u) (integers q v)) as [re im].
  rewrite <- norm_sq in first, second. cbn [fst snd] in *.
  set (a := fst (exact_inner (integers p u) _)) in *. set (b := fst (exact_inner (integers q v) _)) in *.
  pose proof (bpow_gt_0 radix2 p). pose proof (bpow_gt_0 radix2 q).
  assert (Ea : IZR a = (norm n (vector_of u) / power p) ^ 2)
    by (field_simplify; [rewrite first; field|]; lra).
  assert (Eb : IZR b = (norm n (vector_of v) / power q) ^ 2)
    by (field_simplify; [rewrite second; field|]; lra).
  assert (positive : 0 < IZR (a * b))
    by (rewrite mult_IZR, Ea, Eb; apply Rmult_lt_0_compat; now apply pow_lt, Rdiv_lt_0_compat).
  pose proof (overlap_range n _ _ (direction_normalized n _ Nu) (direction_normalized n _ Nv)) as range.
  assert (ratio : IZR (re * re + im * im) / IZR (a * b) =
                  Cmod (inner n (direction n (vector_of u)) (direction n (vector_of v))) ^ 2).
  { unfold direction. expand. rewrite mixed, Cmod_sq, plus_IZR, !mult_IZR, Ea, Eb. simpl. field. lra. }
  repeat split; [nia| |now apply lt_IZR|assumption]. apply le_IZR.
  replace (IZR (re * re + im * im)) with (IZR (re * re + im * im) / IZR (a * b) * IZR (a * b))
    by (field; lra).
  rewrite ratio. set (c := Cmod _) in *. assert (c ^ 2 <= 1) by nra. nra.
Qed.

(** Any metric that is at most the phase distance takes on the doubts of both rays. *)
Lemma with_doubts (metric : nat -> vector -> vector -> R) n u v psi phi core :
  (forall x y, metric n x y = metric n y x) ->
  (forall x y, normalized n x -> normalized n y -> metric n x y <= distance n x y) ->
  (forall x y z, normalized n x -> normalized n y -> normalized n z ->
    metric n x z <= metric n x y + metric n y z) ->
  stands_for n u psi -> stands_for n v phi ->
  contains core (metric n (direction n (vector_of (amplitudes u))) (direction n (vector_of (amplitudes v)))) /\
    finite (value core) /\ tight core ->
  let d := widened (widened core (doubt u)) (doubt v) in
  contains d (metric n psi phi) /\ (doubt u = ZERO -> doubt v = ZERO -> tight d).
Proof.
  intros symmetric smaller triangle (_ & Hx%direction_normalized & Hpsi & du) (_ & Hy%direction_normalized & Hphi & dv)
    (inside & fits & narrow).
  set (x := direction n (vector_of (amplitudes u))) in *.
  set (y := direction n (vector_of (amplitudes v))) in *. split.
  - apply widened_reaches with (metric n psi y); [apply widened_reaches with (metric n x y);
      [assumption|]|].
    + generalize (triangle psi x y Hpsi Hx Hy) (triangle x psi y Hx Hpsi Hy) (smaller x psi Hx Hpsi) (symmetric x psi). clear - du. intros. absolute.
    + generalize (triangle psi y phi Hpsi Hy Hphi) (triangle psi phi y Hpsi Hphi Hy) (smaller y phi Hy Hphi) (symmetric y phi).
      clear - dv. intros. absolute.
  - intros -> ->. destruct (widened_by_zero core fits narrow) as [once positive];
      [|now apply widened_by_zero].
    apply radius, above_finite in inside; [|apply narrow]. eapply Rle_trans; [apply Rabs_pos|exact inside].
Qed.

Lemma overlap_symmetric n x y : Cmod (inner n x y) = Cmod (inner n y x).
Proof. rewrite (inner_swap n x y). unfold Cmod. f_equal. simpl. ring. Qed.

Lemma sine_triangle n x y z : normalized n x -> normalized n y -> normalized n z ->
  sqrt (1 - Cmod (inner n x z) ^ 2) <= sqrt (1 - Cmod (inner n x y) ^ 2) + sqrt (1 - Cmod (inner n y z) ^ 2).
Proof.
  intros Hx Hy Hz. rewrite <- (projector_difference_attained n x z),
    <- (projector_difference_attained n x y) by assumption.
  pose proof (projector_difference_le n y z Hy Hz x) as H. rewrite Hx in H.
  pose proof (norm_triangle n (project n x x) (project n y x) (project n z x)). lra.
Qed.

Theorem projector_distance_error : projector_distance_error_statement.
Proof.
  intros n u v psi phi Hu Hv. pose proof Hu as (Lu & Nu & _). pose proof Hv as (Lv & Nv & _).
  pose proof (cosine_squared_spec n _ _ Lu Lv Nu Nv) as H. unfold Model.projector_distance.
  destruct (cosine_squared _ _) as [top bottom], H as (order & positive & ratio).
  apply (with_doubts (fun n u v => sqrt (1 - Cmod (inner n u v) ^ 2)));
    auto using sine_le_distance, sine_triangle.
  { intros. now rewrite overlap_symmetric. }
  pose proof (overlap_range n _ _ (direction_normalized n _ Nu) (direction_normalized n _ Nv)) as range.
  set (c := Cmod _) in *. assert (square : sqrt (1 - c ^ 2) ^ 2 = 1 - c ^ 2) by (apply pow2_sqrt; nra).
  pose proof (sqrt_pos (1 - c ^ 2)). apply root_spec; try lia; [nra|]. apply IZR_lt in positive.
  replace (IZR (bottom - top) / IZR bottom) with (1 - c ^ 2)
    by (rewrite <- ratio, minus_IZR; field; lra). nra.
Qed.

(** [2 - 2 c = 2 (1 - c^2) / (1 + c)], in which [c] may be rounded up. *)
Theorem phase_distance_error : phase_distance_error_statement.
Proof.
  intros n u v psi phi Hu Hv. pose proof Hu as (Lu & Nu & _). pose proof Hv as (Lv & Nv & _).
  pose proof (cosine_squared_spec n _ _ Lu Lv Nu Nv) as H. unfold phase_distance.
  destruct (cosine_squared _ _) as [top bottom], H as (order & positive & ratio).
  apply (with_doubts distance); auto using Rle_refl, distance_triangle.
  { intros. unfold distance. now rewrite overlap_symmetric. }
  pose proof (overlap_range n _ _ (direction_normalized n _ Nu) (direction_normalized n _ Nv)) as range.
  unfold distance. set (c := Cmod _) in *.
  assert (square : sqrt (2 - 2 * c) ^ 2 = 2 - 2 * c) by (apply pow2_sqrt; lra).
  destruct (floor_root_spec top bottom BITS) as [[Hm low] high]; try easy.
  rewrite ratio, sqrt_pow2 in low, high by lra.
  set (m := floor_root _ _ _) in *. pose proof (le_IZR _ _ Hm). pose proof (sqrt_pos (2 - 2 * c)).
  assert (0 < Z.shiftl 1 BITS)%Z by reflexivity.
  apply root_spec; [apply Z.shiftl_nonneg; lia|nia|nra|]. apply IZR_lt in positive. rewrite square.
  assert (unit : power BITS = 2 ^ 80) by now rewrite pow_IZR. rewrite unit in *.
  set (larger := 1 + (IZR m + 1) / 2 ^ 80).
  assert (1 + c <= larger <= 1 + c + / 2 ^ 80) by (unfold larger; lra).
  replace (IZR _ / IZR _) with ((2 - 2 * c) * ((1 + c) / larger)).
  - assert ((1 + c) / larger <= 1) by (apply div_le; lra).
    assert (1 <= (1 + c) * (1 + / 2 ^ 80) / larger) by (apply le_div; lra). clearbody larger. nra.
  - transitivity (2 * (1 - c ^ 2) / larger); [field; lra|]. rewrite <- ratio. unfold larger.
    rewrite mult_IZR, !plus_IZR, !shift_value, bpow_plus, unit, minus_IZR by easy.
    change (power 1) with 2. field. lra.
Qed.
