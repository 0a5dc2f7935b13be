(** The variance of the loss, from the first two moments of the level populations. *)

From LPQAOA Require Import Sums.

(** The sum of the squared differences of all pairs. *)
Definition scatter d (x : nat -> R) := INR d * rsum d (fun a => x a ^ 2) - rsum d x ^ 2.

Lemma squared_deviations d x c :
  rsum d (fun a => (x a - c) ^ 2) = rsum d (fun a => x a ^ 2) - 2 * c * rsum d x + INR d * c ^ 2.
Proof. induction d; [simpl; ring|]. rewrite S_INR. cbn [rsum]. rewrite IHd. ring. Qed.

Section Moments.
Variables (Omega : Type) (E : (Omega -> R) -> R) (d : nat) (p : nat -> Omega -> R).
Hypotheses (nonempty : (1 <= d)%nat) (moments : haar_moments E d p).

Lemma expectation_of_sum k c (X : nat -> Omega -> R) :
  E (fun o => rsum k (fun a => c a * X a o)) = rsum k (fun a => c a * E (X a)).
Proof.
  destruct moments as [linear _]. induction k; simpl.
  - pose proof (linear 1 (fun _ => 0) (fun _ => 0)) as H. cbv beta in H.
    replace (1 * 0 + 0) with 0 in H by ring. lra.
  - rewrite <- IHk, Rplus_comm, <- linear. f_equal. extensionality o. ring.
Qed.

Variable cost : nat -> R.
Let loss o := rsum d (fun a => cost a * p a o).

Lemma mean_loss : E loss = / INR d * rsum d cost.
Proof.
  unfold loss. rewrite expectation_of_sum, rsum_scale. apply rsum_ext. intros a Ha.
  destruct moments as (_ & -> & _); [lra|assumption].
Qed.

Let pairs := INR d * (INR d + 1).

Lemma population_times_loss a : (a < d)%nat ->
  E (fun o => p a o * loss o) = / pairs * rsum d cost + cost a / pairs.
Proof.
  intros Ha. destruct moments as (_ & _ & second).
  transitivity (rsum d (fun b => cost b * E (fun o => p a o * p b o))).
  { rewrite <- expectation_of_sum. f_equal. extensionality o. unfold loss.
    rewrite rsum_scale. apply rsum_ext. intros. ring. }
  enough (rsum d (fun b => cost b * E (fun o => p a o * p b o)) - / pairs * rsum d cost
          = cost a / pairs) by lra.
  rewrite rsum_scale, rsum_minus, (rsum_single d _ a Ha).
  - rewrite second, Nat.eqb_refl by assumption. fold pairs. lra.
  - intros b Hb other. rewrite second by assumption. fold pairs.
    destruct (Nat.eqb_spec a b); [congruence|lra].
Qed.

Lemma mean_squared_loss : E (fun o => loss o * loss o) =
  (/ pairs * rsum d cost) * rsum d cost + / pairs * rsum d (fun a => cost a ^ 2).
Proof.
  transitivity (rsum d (fun a => cost a * E (fun o => p a o * loss o))).
  { rewrite <- expectation_of_sum. f_equal. extensionality o. unfold loss at 2.
    rewrite rsum_scale. apply rsum_ext. intros. ring. }
  rewrite (rsum_scale d (_ * _)), (rsum_scale d _ (fun a => cost a ^ 2)), rsum_plus.
  apply rsum_ext. intros a Ha. rewrite population_times_loss by assumption. lra.
Qed.

Lemma variance_is_scatter : loss_variance E d p cost = scatter d cost / (INR d ^ 2 * (INR d + 1)).
Proof.
  change (loss_variance E d p cost) with (E (fun o => loss o * loss o) - E loss ^ 2).
  rewrite mean_squared_loss, mean_loss. unfold scatter, pairs.
  pose proof (lt_0_INR d nonempty). field. lra.
Qed.

End Moments.

Theorem grover_variance : grover_variance_statement.
Proof.
  intros Omega E d p cost Hd moments mean.
  rewrite variance_is_scatter, squared_deviations by assumption. unfold scatter, mean.
  pose proof (lt_0_INR d Hd). field. lra.
Qed.

Lemma sum_of_squares k x : rsum k (fun a => (x - INR a) ^ 2) =
  INR k * x ^ 2 - x * INR k * (INR k - 1) + (INR k - 1) * INR k * (2 * INR k - 1) / 6.
Proof. induction k; [simpl; field|]. rewrite S_INR. cbn [rsum]. rewrite IHk. field. Qed.

(** Levels at least [h] apart scatter least when they are exactly [h] apart. *)
Lemma scatter_of_spaced d x h : 0 < h -> (forall a, (S a < d)%nat -> x a + h <= x (S a)) ->
  h ^ 2 * (INR d ^ 2 * (INR d ^ 2 - 1) / 12) <= scatter d x.
Proof.
  intros Hh. induction d; intros spaced; [unfold scatter; simpl; lra|].
  assert (apart : forall a b, (a <= b)%nat -> (b <= d)%nat -> h * (INR b - INR a) <= x b - x a).
  { induction 1 as [|b _ IH]; intros Hb; [lra|]. rewrite S_INR.
    specialize (spaced b ltac:(lia)). specialize (IH ltac:(lia)). lra. }
  assert (new : h ^ 2 * rsum d (fun a => (INR d - INR a) ^ 2) <= rsum d (fun a => (x a - x d) ^ 2)).
  { rewrite rsum_scale. apply rsum_le. intros a Ha.
    specialize (apart a d ltac:(lia) ltac:(lia)). apply lt_INR in Ha.
    assert (0 <= h * (INR d - INR a)) by nra. nra. }
  rewrite sum_of_squares, squared_deviations in new.
  specialize (IHd ltac:(auto)). unfold scatter in *. rewrite S_INR. cbn [rsum]. lra.
Qed.

Theorem integer_variance : integer_variance_statement.
Proof.
  intros Omega E d p cost c Hd moments ascending Hc variance.
  assert (two : 2 <= INR d) by (apply le_INR in Hd; simpl in Hd; lra).
  assert (bound : (INR d - 1) / (12 * c ^ 2) <= variance).
  { unfold variance. rewrite variance_is_scatter by (assumption || lia). apply le_div; [nra|].
    pose proof (Rinv_0_lt_compat c Hc).
    eapply Rle_trans; [|apply (scatter_of_spaced d _ (/ c)); auto]; [right; field; lra|].
    intros a Ha. apply ascending, Zlt_le_succ, IZR_le in Ha. rewrite succ_IZR in Ha. nra. }
  split; [assumption|]. intros M N s small. eapply Rle_trans; [|apply bound].
  pose proof (INR_fact_lt_0 s). set (f := INR (fact s)) in *. set (B := M * N ^ s) in *.
  assert (c * f <= B) by (replace B with (B / f * f) by (field; lra); nra).
  assert (0 < c * f) by nra. assert ((c * f) ^ 2 <= B ^ 2) by nra.
  apply div_le_div; nra.
Qed.
