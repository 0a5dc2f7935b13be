(** The moments of the populations, from invariance under rotations of two levels. *)

From LPQAOA Require Import Vectors.
From LPQAOA Require Variance.

Definition basis a : vector := fun j => if (a =? j)%nat then 1 else 0.

Lemma csum_basis d a f : (a < d)%nat -> csum d (fun j => basis a j * f j)%C = f a.
Proof.
  intros Ha. rewrite csum_components, !(rsum_single d _ a Ha); unfold basis.
  1: rewrite Nat.eqb_refl; by_components.
  all: intros j _ other; destruct (Nat.eqb_spec a j); [congruence|simpl; ring].
Qed.

Lemma inner_basis d a y : (a < d)%nat -> inner d (basis a) y = y a.
Proof.
  intros Ha. rewrite <- (csum_basis d a y Ha). apply csum_ext. intros j _. unfold basis.
  destruct (a =? j)%nat; by_components.
Qed.

Lemma total_population d psi : rsum d (fun a => population a psi) = norm d psi ^ 2.
Proof.
  rewrite norm_sq. unfold inner. rewrite csum_components. apply rsum_ext. intros.
  unfold population. rewrite Cmod_sq. simpl. ring.
Qed.

Definition rotation a b (p q : C) : matrix := fun i =>
  if (i =? a)%nat then add (scale p (basis a)) (scale q (basis b))
  else if (i =? b)%nat then add (scale (- Cconj q)%C (basis a)) (scale (Cconj p) (basis b))
  else basis i.

Lemma rotation_unitary d a b p q : (a < d)%nat -> (b < d)%nat -> a <> b ->
  fst p ^ 2 + snd p ^ 2 + fst q ^ 2 + snd q ^ 2 = 1 -> unitary d (rotation a b p q).
Proof.
  intros Ha Hb other unit i j Hi Hj. unfold rotation.
  destruct (Nat.eqb_spec i a), (Nat.eqb_spec j a), (Nat.eqb_spec i b), (Nat.eqb_spec j b); try congruence;
    expand; rewrite !inner_basis by assumption; unfold basis;
    repeat match goal with |- context [(?x =? ?y)%nat] => destruct (Nat.eqb_spec x y); try congruence end;
    by_components; lra.
Qed.

Lemma rotation_acts d a b p q psi : (a < d)%nat -> (b < d)%nat ->
  act d (rotation a b p q) psi a = (p * psi a + q * psi b)%C.
Proof.
  intros Ha Hb. unfold act, rotation.
  rewrite Nat.eqb_refl, <- (csum_basis d a psi Ha), <- (csum_basis d b psi Hb).
  clear. unfold add, scale. induction d as [|k IH]; simpl; [|rewrite IH]; ring.
Qed.

Section Invariant.
Variables (d : nat) (E : (vector -> R) -> R).
Hypotheses (nonempty : (1 <= d)%nat) (invariant : invariant_expectation d E).
Let second a b := E (fun psi => population a psi * population b psi).

Let linear := proj1 invariant.

Lemma on_the_sphere X Y : (forall psi, normalized d psi -> X psi = Y psi) -> E X = E Y.
Proof. apply invariant. Qed.

Lemma expectation_zero : E (fun _ => 0) = 0.
Proof.
  pose proof (linear 1 (fun _ => 0) (fun _ => 0)) as H. cbv beta in H.
  replace (1 * 0 + 0) with 0 in H by ring. lra.
Qed.

Lemma expectation_rsum k X : E (fun psi => rsum k (fun a => X a psi)) = rsum k (fun a => E (X a)).
Proof.
  induction k; simpl; [apply expectation_zero|].
  rewrite <- IHk, <- (Rmult_1_l (E (fun _ => rsum k _))), <- linear. apply on_the_sphere. intros. ring.
Qed.

Let fourth a b (p q : C) (psi : vector) := (Cmod (p * psi a + q * psi b)%C ^ 2) ^ 2.

Lemma rotated_moment a b p q : (a < d)%nat -> (b < d)%nat -> a <> b ->
  fst p ^ 2 + snd p ^ 2 + fst q ^ 2 + snd q ^ 2 = 1 -> E (fourth a b p q) = second a a.
Proof.
  intros Ha Hb other unit. pose proof invariant as (_ & _ & _ & same). unfold second.
  rewrite <- (same (rotation a b p q)) by auto using rotation_unitary. apply on_the_sphere.
  intros psi _. unfold population, fourth. rewrite rotation_acts by assumption. ring.
Qed.

Lemma diagonal_moment a : (a < d)%nat -> second a a = second O O.
Proof.
  intros Ha. destruct (Nat.eq_dec 0 a) as [<-|other]; [reflexivity|].
  rewrite <- (rotated_moment O a (0, 0) (1, 0)) by (auto; simpl; ring). apply on_the_sphere.
  intros. unfold population, fourth. rewrite !Cmod_sq. simpl. ring.
Qed.

(** Rotate by the angle of a 3-4-5 triangle, and average over four relative phases. *)
Lemma second_moment a b : (a < d)%nat -> (b < d)%nat ->
  second a b = (if (a =? b)%nat then 2 else 1) * (second O O / 2).
Proof.
  intros Ha Hb. destruct (Nat.eqb_spec a b) as [<-|other]; [rewrite diagonal_moment by assumption; lra|].
  set (f q := fourth a b (3 / 5, 0) q).
  assert (average :
    E (fun psi => 1 * f (4 / 5, 0) psi + (1 * f (- 4 / 5, 0) psi + (1 * f (0, 4 / 5) psi + f (0,
      - 4 / 5) psi))) =
    E (fun psi => 324 / 625 * (population a psi * population a psi) +
                 (1024 / 625 * (population b psi * population b psi) +
                 (2304 / 625 * (population a psi * population b psi) + 0)))).
  { apply on_the_sphere. intros. unfold f, fourth, population. rewrite !Cmod_sq. simpl. field. }
  rewrite !linear, expectation_zero in average. unfold f in average.
  rewrite !rotated_moment in average by (auto; simpl; lra).
  pose proof (diagonal_moment a Ha). pose proof (diagonal_moment b Hb). unfold second in *. lra.
Qed.

Lemma first_moment a : (a < d)%nat -> E (population a) = (INR d + 1) * (second O O / 2).
Proof.
  intros Ha. transitivity (rsum d (second a)).
  - unfold second at 1. rewrite <- (expectation_rsum d (fun b psi => population a psi * population b psi)).
    apply on_the_sphere. intros psi unit. rewrite <- rsum_scale, total_population, unit. ring.
  - enough (rsum d (second a) - rsum d (fun _ => second O O / 2) = second O O / 2) as H
      by (rewrite rsum_const in H; lra).
    rewrite rsum_minus, (rsum_single d _ a Ha); [rewrite diagonal_moment by assumption; lra|].
    intros b Hb other. rewrite (second_moment a b) by assumption.
    destruct (Nat.eqb_spec a b); [congruence|lra].
Qed.

Lemma normalization : second O O / 2 = / (INR d * (INR d + 1)).
Proof.
  assert (total : rsum d (fun a => E (population a)) = 1).
  { rewrite <- expectation_rsum, <- (proj1 (proj2 invariant)). apply on_the_sphere.
    intros psi unit. rewrite total_population, unit. ring. }
  rewrite (rsum_ext _ _ _ first_moment), rsum_const in total. pose proof (lt_0_INR d nonempty).
  apply Rmult_eq_reg_l with (INR d * (INR d + 1)); [rewrite Rinv_r|]; nra.
Qed.

End Invariant.

Theorem invariant_moments : invariant_moments_statement.
Proof.
  intros d E nonempty invariant. pose proof (lt_0_INR d nonempty). split; [apply invariant|]. split.
  - intros a Ha. rewrite (first_moment d), (normalization d) by assumption. field. lra.
  - intros a b Ha Hb. now rewrite (second_moment d), (normalization d).
Qed.

Theorem invariant_variance : invariant_variance_statement.
Proof.
  intros d E cost nonempty invariant. pose proof (invariant_moments d E nonempty invariant) as moments.
  split; [|now apply Variance.grover_variance].
  rewrite (Variance.mean_loss _ E d population) by assumption. apply Rmult_comm.
Qed.
