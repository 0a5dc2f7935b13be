(** The exponential series converges, and its sum solves Schroedinger's equation. *)

From Coquelicot Require Import Rbar Hierarchy Lim_seq Series PSeries Derive.
From LPQAOA Require Import Vectors.

Definition generator n H (y : vector) := scale (- Ci)%C (act n H y).

(** A power series converges everywhere if [k!] times its coefficients grow geometrically. *)
Lemma entire (a : nat -> R) M B t : 0 <= M -> (forall k, Rabs (a k) <= M * B ^ k) ->
  Rbar_lt (Rabs t) (CV_radius (fun k => a k / INR (fact k))).
Proof.
  intros HM growth. set (r := Rabs t + 1). assert (0 <= r) by (pose proof (Rabs_pos t); unfold r; lra).
  apply Rbar_lt_le_trans with r; [simpl; unfold r; lra|]. apply CV_radius_bounded.
  destruct (maj_by_pos _ (exist _ 0 (cv_speed_pow_fact (B * r)))) as (top & _ & below).
  exists (M * top). intros k. pose proof (Rinv_0_lt_compat _ (INR_fact_lt_0 k)).
  assert (0 <= r ^ k) by now apply pow_le.
  eapply Rle_trans; [|apply Rmult_le_compat_l, (Rle_trans _ _ _ (Rle_abs _) (below k)); assumption].
  unfold Rdiv. rewrite !Rabs_mult, (Rabs_pos_eq (/ _)), (Rabs_pos_eq (r ^ k)), Rpow_mult_distr by lra.
  specialize (growth k). assert (0 <= / INR (fact k) * r ^ k) by nra. nra.
Qed.

Lemma Cmod_i : Cmod Ci = 1.
Proof. rewrite <- (Cmod_cis (PI / 2)). unfold cis. now rewrite cos_PI2, sin_PI2. Qed.

Lemma csum_modulus n f : Cmod (csum n f) <= rsum n (fun i => Cmod (f i)).
Proof.
  induction n; simpl; [rewrite Cmod_0; lra|]. pose proof (Cmod_triangle (csum n f) (f n)). lra.
Qed.

Lemma is_series_rsum n (f : nat -> nat -> R) (l : nat -> R) :
  (forall j, (j < n)%nat -> is_series (f j) (l j)) ->
    is_series (fun k => rsum n (fun j => f j k)) (rsum n l).
Proof.
  induction n; intros H; simpl; [|apply (is_series_plus _ (f n)); auto].
  apply is_series_Reals. intros eps Heps. exists O. intros. now rewrite sum_eq_R0, R_dist_eq.
Qed.

Lemma is_series_combination (f g : nat -> R) (l m a b : R) : is_series f l -> is_series g m ->
  is_series (fun k => a * f k + b * g k) (a * l + b * m).
Proof. intros F G. exact (is_series_plus _ _ _ _ (is_series_scal a _ _ F) (is_series_scal b _ _ G)). Qed.

Section Flow.
Variables (n : nat) (H : matrix) (x : vector).
Let iterate k := Nat.iter k (generator n H) x.
Let extent := rsum n (fun i => Cmod (x i)).
Let row i := rsum n (fun j => Cmod (H i j)).

Lemma iterate_growth k : forall i, (i < n)%nat -> Cmod (iterate k i) <= extent * rsum n row ^ k.
Proof.
  assert (forall i, 0 <= row i) by (intros; apply rsum_nonneg; intros; apply Cmod_ge_0).
  induction k; intros i Hi.
  - rewrite Rmult_1_r. apply (rsum_term_le n (fun i => Cmod (x i))); auto using Cmod_ge_0.
  - change (iterate (S k) i) with (- Ci * act n H (iterate k) i)%C.
    rewrite Cmod_mult, Cmod_opp, Cmod_i, Rmult_1_l. eapply Rle_trans; [apply csum_modulus|].
    apply Rle_trans with (extent * rsum n row ^ k * row i).
    + unfold row at 2. rewrite rsum_scale. apply rsum_le. intros j Hj. rewrite Cmod_mult.
      specialize (IHk j Hj). pose proof (Cmod_ge_0 (H i j)). nra.
    + assert (row i <= rsum n row) by now apply rsum_term_le.
      specialize (IHk i Hi). pose proof (Cmod_ge_0 (iterate k i)). simpl. nra.
Qed.

(** The real and the imaginary part are treated alike. *)
Definition is_part (part : C -> R) := part = fst \/ part = snd.
Let coefficient (part : C -> R) i k := part (iterate k i) / INR (fact k).

Lemma coefficients_entire part i t : is_part part -> (i < n)%nat ->
  Rbar_lt (Rabs t) (CV_radius (coefficient part i)).
Proof.
  intros Hpart Hi. apply entire with extent (rsum n row); [apply rsum_nonneg; auto using Cmod_ge_0|].
  intros k. eapply Rle_trans; [|now apply iterate_growth with (i := i)].
  eapply Rle_trans; [|apply Rmax_Cmod]. destruct Hpart as [-> | ->]; [apply Rmax_l|apply Rmax_r].
Qed.

Lemma term_as_power part t i k : is_part part ->
  part (evolution_term n H t x i k) = coefficient part i k * t ^ k.
Proof. unfold coefficient, iterate, generator. intros [-> | ->]; simpl; unfold Rdiv; ring. Qed.

Lemma evolution_as_power_series part t i : is_part part ->
  part (evolution n H t x i) = PSeries (coefficient part i) t.
Proof.
  intros Hpart. unfold PSeries. rewrite <- (Series_ext _ _ (fun k => term_as_power part t i k Hpart)).
  now destruct Hpart as [-> | ->].
Qed.

Lemma evolution_series part t i : is_part part -> (i < n)%nat ->
  is_series (fun k => coefficient part i k * t ^ k) (part (evolution n H t x i)).
Proof.
  intros. rewrite evolution_as_power_series by assumption.
  now apply is_pseries_R, PSeries_correct, CV_radius_inside, coefficients_entire.
Qed.

Lemma evolution_converges t i : (i < n)%nat ->
  converges (fun K => csum K (evolution_term n H t x i)) (evolution n H t x i).
Proof.
  intros Hi. enough (both : forall part, is_part part ->
    Un_cv (fun K => part (csum K (evolution_term n H t x i))) (part (evolution n H t x i))).
  { split; [apply (both fst); now left|apply (both snd); now right]. }
  intros part Hpart. apply is_lim_seq_Reals, is_lim_seq_incr_1.
  pose proof (evolution_series part t i Hpart Hi) as sum. apply is_series_Reals, is_lim_seq_Reals in sum.
  revert sum. apply is_lim_seq_ext. intros K.
  induction K; cbn [sum_f_R0]; [|rewrite IHK]; rewrite <- term_as_power by assumption;
    destruct Hpart as [-> | ->]; simpl; ring.
Qed.

Lemma evolution_at_zero : evolution n H 0 x = x.
Proof.
  extensionality i. apply injective_projections;
    rewrite evolution_as_power_series, PSeries_0
      by (unfold is_part; auto); unfold coefficient; simpl; field.
Qed.

Lemma generator_part part i : is_part part -> exists a b, forall y,
  part (generator n H y i) = rsum n (fun j => a j * fst (y j) + b j * snd (y j)).
Proof.
  intros Hpart. exists (fun j => part (- Ci * H i j)%C), (fun j => part (H i j)). intros y.
  unfold generator, scale, act. generalize n as m.
  destruct Hpart as [-> | ->]; (induction m as [|m IH]; cbn [rsum]; [|rewrite <- IH]; simpl; ring).
Qed.

Lemma schroedinger part t i : is_part part -> (i < n)%nat ->
  is_derive (fun t => part (evolution n H t x i)) t (part (generator n H (evolution n H t x) i)).
Proof.
  intros Hpart Hi. destruct (generator_part part i Hpart) as (a & b & linear).
  apply is_derive_ext with (PSeries (coefficient part i)).
  { intros. symmetry. now apply evolution_as_power_series. }
  replace (part _) with (PSeries (PS_derive (coefficient part i)) t).
  { now apply is_derive_PSeries, coefficients_entire. }
  apply is_series_unique. rewrite linear. eapply is_series_ext.
  2: { apply is_series_rsum. intros j Hj.
       apply is_series_combination; apply evolution_series; unfold is_part; auto. }
  intros k. unfold PS_derive, coefficient. change (iterate (S k)) with (generator n H (iterate k)).
  rewrite linear, fact_simpl, mult_INR. pose proof (INR_fact_neq_0 k). pose proof (not_0_INR (S k)).
  set (total := rsum n (fun j => a j * fst (iterate k j) + _)).
  apply (@eq_trans R _ (t ^ k / INR (fact k) * total)); [|field; auto].
  unfold total. rewrite rsum_scale. apply rsum_ext. intros. now field.
Qed.

End Flow.
