(** The mixer's closed form is the sum of the exponential series. *)

From Coquelicot Require Import Rbar Hierarchy Lim_seq Series PSeries.
From LPQAOA Require Import Vectors.

Fixpoint power (z : C) k : C := match k with O => 1 | S j => (z * power z j)%C end.
Definition exponential_sum z K := csum K (fun k => RtoC (/ INR (fact k)) * power z k)%C.

Lemma power_imaginary t k : power (0, t) k = (RtoC (t ^ k) * power Ci k)%C.
Proof. induction k; simpl power; [|rewrite IHk]; by_components. Qed.

Lemma power_i_even k : power Ci (2 * k) = RtoC ((-1) ^ k).
Proof.
  induction k; [reflexivity|]. replace (2 * S k)%nat with (S (S (2 * k))) by lia.
  cbn [power]. rewrite IHk. by_components.
Qed.

Lemma power_i_odd k : power Ci (2 * k + 1) = (0, (-1) ^ k).
Proof. rewrite Nat.add_1_r. cbn [power]. rewrite power_i_even. by_components. Qed.

Lemma zero_series (a : nat -> R) x : (forall k, a k = 0) -> is_pseries a x 0.
Proof.
  intros H. apply is_pseries_Reals. intros eps Heps. exists O. intros k _.
  rewrite sum_eq_R0, R_dist_eq; [assumption|]. intros. rewrite H. ring.
Qed.

Lemma cosine_series t : is_pseries (fun k => fst (power Ci k) / INR (fact k)) t (cos t).
Proof.
  replace (cos t) with (cos t + t * 0) by ring. apply is_pseries_odd_even.
  - apply is_pseries_ext with cos_n; [intros; now rewrite power_i_even|].
    apply is_pseries_Reals. rewrite <- Rsqr_pow2. unfold cos. now destruct exist_cos.
  - apply zero_series. intros. rewrite power_i_odd. apply Rmult_0_l.
Qed.

Lemma sine_series t : is_pseries (fun k => snd (power Ci k) / INR (fact k)) t (sin t).
Proof.
  unfold sin. destruct exist_sin as [a H]. rewrite <- (Rplus_0_l (t * a)).
  apply is_pseries_odd_even.
  - apply zero_series. intros. rewrite power_i_even. apply Rmult_0_l.
  - apply is_pseries_ext with sin_n; [intros; now rewrite power_i_odd|].
    apply is_pseries_Reals. now rewrite <- Rsqr_pow2.
Qed.

Lemma partial_sums (a f : nat -> R) x (l : R) : is_pseries a x l ->
  (forall k, f k = a k * x ^ k) -> is_lim_seq (fun K => rsum (S K) f) l.
Proof.
  intros H Hf. apply is_pseries_Reals, is_lim_seq_Reals in H. revert H. apply is_lim_seq_ext.
  intros K. induction K; simpl in *; [|rewrite IHK]; rewrite !Hf; simpl; ring.
Qed.

Lemma euler_series t :
  is_lim_seq (fun K => fst (exponential_sum (0, t) (S K))) (cos t) /\
  is_lim_seq (fun K => snd (exponential_sum (0, t) (S K))) (sin t).
Proof.
  unfold exponential_sum.
  split; (eapply is_lim_seq_ext; [intros; rewrite csum_components; cbn [fst snd]; reflexivity|]);
    [apply (partial_sums _ _ _ _ (cosine_series t))|apply (partial_sums _ _ _ _ (sine_series t))];
    intros; rewrite power_imaginary; simpl; unfold Rdiv; ring.
Qed.

Lemma affine_limit (f g h : nat -> R) (l m a b c r : R) : is_lim_seq f l -> is_lim_seq g m ->
  (forall K, h (S K) = f K * a + g K * b + c) -> r = l * a + m * b + c -> Un_cv h r.
Proof.
  intros Hf Hg Hh ->. apply is_lim_seq_Reals, is_lim_seq_incr_1.
  eapply is_lim_seq_ext; [intros; symmetry; apply Hh|].
  repeat apply is_lim_seq_plus'; try apply is_lim_seq_mult'; auto using is_lim_seq_const.
Qed.

Section Generator.
Variables (n : nat) (phi x : vector) (z : C).
Hypothesis Hphi : normalized n phi.
Let A y := scale z (sub y (project n phi y)).

(** [I - |phi><phi|] is idempotent. *)
Lemma generator_power k :
  Nat.iter (S k) A x = scale (power z (S k)) (sub x (project n phi x)).
Proof.
  induction k; [simpl; unfold A; by_entries|].
  change (Nat.iter (S (S k)) A x) with (A (Nat.iter (S k) A x)). rewrite IHk.
  unfold A, project. expand. rewrite (inner_normalized n phi Hphi). by_entries.
Qed.

Lemma generator_sum K i :
  (csum (S K) (fun k => RtoC (/ INR (fact k)) * Nat.iter k A x i) =
   exponential_sum z (S K) * (x i - project n phi x i) + project n phi x i)%C.
Proof.
  unfold exponential_sum. induction K.
  - simpl. rewrite Rinv_1. ring.
  - remember (S K) as next. cbn [csum]. rewrite IHK. subst next. rewrite generator_power.
    unfold scale, sub. ring.
Qed.

End Generator.

Theorem mixer_exponential : mixer_exponential_statement.
Proof.
  intros n phi beta x i Hphi A. destruct (euler_series (- beta)) as [Hcos Hsin].
  set (p := project n phi x i). set (r := (x i - p)%C). split.
  - apply (affine_limit _ _ _ _ _ (fst r) (- snd r) (fst p) _ Hcos Hsin).
    + intros K. unfold A. rewrite generator_sum by assumption. simpl. ring.
    + simpl. ring.
  - apply (affine_limit _ _ _ _ _ (snd r) (fst r) (snd p) _ Hcos Hsin).
    + intros K. unfold A. rewrite generator_sum by assumption. simpl. ring.
    + simpl. ring.
Qed.
