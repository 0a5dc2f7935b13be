(** The gap theorem on the feasible space of an instance. *)

From Coq Require Import Sorted.
From LPQAOA Require Import Size Secular Gap LevelBasis.
From LPQAOA Require Soundness.

Definition sum_list {A} (f : A -> R) l := fold_right (fun a total => f a + total) 0 l.
Definition occurrences costs e := length (filter (fun c => c =? e)%nat costs).
Definition space_of costs :=
  {| size := length costs; energy i := INR (nth i costs O); weight _ := / INR (length costs) |}.

Lemma occurrences_of_space ec3 costs e :
  Permutation costs (map (total_cost (clauses ec3)) (feasible ec3)) ->
    occurrences costs e = states_at ec3 e.
Proof.
  intros order. transitivity (occurrences (map (total_cost (clauses ec3)) (feasible ec3)) e);
    unfold occurrences.
  - induction order as [|a|a b|]; simpl; try destruct (a =? e)%nat; try destruct (b =? e)%nat; simpl;
      congruence.
  - unfold states_at. clear. induction (feasible ec3); simpl; [reflexivity|].
    destruct (_ =? e)%nat; simpl; congruence.
Qed.

Lemma occurs_iff costs e : (0 < occurrences costs e)%nat <-> In e costs.
Proof.
  unfold occurrences. induction costs as [|c costs IH]; simpl; [lia|].
  destruct (Nat.eqb_spec c e); simpl; intuition lia.
Qed.

Lemma sorted_shape costs : Sorted le costs -> occurrences costs 0 = 1%nat -> (2 <= length costs)%nat ->
  exists first rest, costs = (0 :: first :: rest)%nat /\ (1 <= first)%nat /\ Forall (le first) rest.
Proof.
  intros sorted%(Sorted_StronglySorted Nat.le_trans) unique long.
  destruct costs as [|ground [|first rest]]; try (simpl in long; lia).
  apply StronglySorted_inv in sorted as [[_ above]%StronglySorted_inv lowest]. exists first, rest.
  assert (ground = O) as ->.
  { destruct (proj1 (occurs_iff (ground :: first :: rest) 0) ltac:(lia)) as [|later]; [assumption|].
    rewrite Forall_forall in lowest. specialize (lowest O later). lia. }
  repeat split; [|assumption]. destruct first; [discriminate|lia].
Qed.

Lemma space_valid costs top : Sorted le costs -> occurrences costs 0 = 1%nat -> (2 <= length costs)%nat ->
  (forall c, In c costs -> (c <= top)%nat) ->
  valid_table (space_of costs) /\ energies_between_one_and (INR top) (space_of costs).
Proof.
  intros sorted unique long bounded. assert (0 < INR (length costs)) by (apply lt_0_INR; lia).
  destruct (sorted_shape costs) as (first & rest & shape & positive & above); auto.
  assert (later : forall i, (1 <= i < length costs)%nat -> (first <= nth i costs O)%nat).
  { rewrite shape. rewrite Forall_forall in above. intros [|[|i]] Hi; simpl in *; try lia.
    apply above, nth_In. lia. }
  assert (second : nth 1 costs O = first) by now rewrite shape.
  unfold valid_table, energies_between_one_and. cbn [space_of size energy weight]. rewrite second.
  repeat split.
  - assumption.
  - now rewrite shape.
  - now apply lt_0_INR.
  - intros. now apply le_INR, later.
  - intros. now apply Rinv_0_lt_compat.
  - rewrite rsum_const. field. lra.
  - apply (le_INR 1). specialize (later i). lia.
  - apply le_INR, bounded, nth_In. lia.
Qed.

Lemma costs_bounded ec3 costs : valid_instance ec3 ->
  Permutation costs (map (total_cost (clauses ec3)) (feasible ec3)) ->
  forall c, In c costs -> (c <= 4 * (length (clauses ec3) - length (disjoint ec3)))%nat.
Proof.
  intros valid order c (x & <- & Hx)%(Permutation_in _ order)%in_map_iff. now apply ec3_size.
Qed.

(** With [r^(k+1) = 7/5], Bernoulli's inequality gives [(7/5)^N >= (N (r - 1))^(k+1)]. *)
Lemma exponential_wins k c : exists large, forall N, (large <= N)%nat -> c * INR N ^ k <= (7 / 5) ^ N.
Proof.
  set (r := Rpower (7 / 5) (/ INR (S k))). pose proof (lt_0_INR (S k) ltac:(lia)) as Hk.
  assert (above_one : 1 < r).
  { rewrite <- (Rpower_O (7 / 5)) by lra. apply Rpower_lt; [lra|now apply Rinv_0_lt_compat]. }
  assert (root : r ^ S k = 7 / 5).
  { rewrite <- Rpower_pow by lra. unfold r. rewrite Rpower_mult, Rinv_l, Rpower_1; lra. }
  assert (steep : 0 < (r - 1) ^ S k) by (apply pow_lt; lra).
  set (least := c / (r - 1) ^ S k). set (large := Z.to_nat (up least)).
  assert (beyond : c / (r - 1) ^ S k <= INR large).
  { rewrite INR_IZR_INZ. apply Rle_trans with (IZR (up least)); [left; apply archimed|apply IZR_le; lia]. }
  assert (c <= INR large * (r - 1) ^ S k).
  { replace c with (c / (r - 1) ^ S k * (r - 1) ^ S k) by (field; lra). nra. }
  exists large. intros N HN%le_INR. pose proof (pos_INR N).
  rewrite <- root, <- pow_mult, Nat.mul_comm, pow_mult. apply Rle_trans with ((INR N * (r - 1)) ^ S k).
  - rewrite Rpow_mult_distr.
    assert (c <= INR N * (r - 1) ^ S k) by nra. assert (0 <= INR N ^ k) by now apply pow_le.
    change (INR N ^ S k) with (INR N * INR N ^ k). nra.
  - apply pow_incr. pose proof (poly N (r - 1) ltac:(lra)) as bernoulli.
    replace (1 + (r - 1)) with r in bernoulli by ring. nra.
Qed.

Lemma feasible_grows ec3 : valid_instance ec3 -> (7 / 5) ^ variables ec3 <= INR (length (feasible ec3)).
Proof.
  intros valid. destruct (feasible_size ec3 valid) as (free & -> & ->). rewrite pow_add, pow_mult.
  apply Rmult_le_compat; try (apply pow_le; lra); apply pow_incr; lra.
Qed.

Theorem ec3_gap : ec3_gap_statement.
Proof.
  intros c k eps Heps. destruct (asymptotic_gap eps Heps) as (small & Hsmall & asymptotic).
  destruct (exponential_wins (k * 2) (16 * INR c ^ 2 / small)) as [large wins]. exists (S large).
  intros ec3 t N M m valid unique (costs & order & sorted & ->) HN HM L formula. fold (space_of costs) in *.
  assert (states : INR (length costs) = L).
  { rewrite (Permutation_length order), map_length. now apply ec3_size. }
  assert (grows : (7 / 5) ^ N <= L).
  { rewrite <- states, (Permutation_length order), map_length. now apply feasible_grows. }
  assert (1 < (7 / 5) ^ N) by (apply Rlt_pow_R1; [lra|lia]).
  destruct (space_valid costs (4 * (M - m))) as [valid_space between]; auto.
  { now rewrite (occurrences_of_space ec3). } { apply (INR_lt 1). simpl. lra. } { now apply costs_bounded. }
  rewrite mult_INR in between. replace (INR 4) with 4 in between by (simpl; lra).
  assert (share : weight (space_of costs) 0 = / L) by (simpl; now rewrite states).
  split; [|rewrite <- share; now apply prefactor_bounds].
  replace formula with (gap_formula (space_of costs)) by (unfold gap_formula; now rewrite share, sqrt_inv).
  apply (asymptotic _ _ valid_space between). rewrite share. apply div_le; [lra|].
  specialize (wins N ltac:(lia)). rewrite pow_mult in wins.
  assert (few : INR (M - m) <= INR c * INR N ^ k) by (rewrite <- pow_INR, <- mult_INR; apply le_INR; lia).
  pose proof (pos_INR (M - m)). apply Rle_trans with (small * (16 * INR c ^ 2 / small * (INR N ^ k) ^ 2)).
  - replace (small * _) with (16 * (INR c * INR N ^ k) ^ 2) by (field; lra). nra.
  - apply Rmult_le_compat_l; lra.
Qed.

(** The level table of a certificate has the same secular function and first level as the space. *)

Lemma sum_by_occurrence costs top f : (forall c, In c costs -> (c <= top)%nat) ->
  sum_list (fun row => IZR (snd row) * f (Q2R (fst row)))
    (occupied_levels (fun e => Z.of_nat (occurrences costs e)) top) = sum_list (fun c => f (INR c)) costs.
Proof.
  intros bounded. transitivity (rsum (S top) (fun e => INR (occurrences costs e) * f (INR e))).
  - unfold occupied_levels. induction (S top) as [|k IH]; [reflexivity|].
    rewrite seq_S, filter_app, map_app. unfold sum_list in *. rewrite fold_right_app. cbn [rsum].
    rewrite <- IH.
    generalize (map (fun e => (inject_Z (Z.of_nat e), Z.of_nat (occurrences costs e)))
                    (filter (fun e => 0 <? Z.of_nat (occurrences costs e))%Z (seq 0 k))).
    induction l as [|row l IHl]; [|cbn [fold_right]; rewrite IHl; ring]. cbn [filter Nat.add].
    destruct (Z.ltb_spec 0 (Z.of_nat (occurrences costs k))); simpl.
    + rewrite Soundness.Q2R_integer, <- !INR_IZR_INZ. ring.
    + replace (occurrences costs k) with O by lia. simpl. ring.
  - induction costs as [|c costs IH]; [unfold occurrences; cbn [filter length INR];
      rewrite <- rsum_scale; simpl; ring|].
    change (sum_list ?g (c :: costs)) with (g c + sum_list g costs).
    rewrite <- IH by (intros; apply bounded; now right).
    cbv beta. apply Rminus_diag_uniq. rewrite Rplus_comm. unfold Rminus.
    rewrite Ropp_plus_distr, <- Rplus_assoc.
    fold (Rminus (rsum (S top) (fun e => INR (occurrences (c :: costs) e) * f (INR e)))
                 (rsum (S top) (fun e => INR (occurrences costs e) * f (INR e)))).
    rewrite rsum_minus, (rsum_single _ _ c); unfold occurrences; cbn [filter].
    + rewrite Nat.eqb_refl. cbn [length]. rewrite S_INR. ring.
    + specialize (bounded c (or_introl eq_refl)). lia.
    + intros e _ other. destruct (Nat.eqb_spec c e); [congruence|ring].
Qed.

Section Levels.
Variables (costs : list nat) (top : nat).
Let rows := occupied_levels (fun e => Z.of_nat (occurrences costs e)) top.
Hypotheses (bounded : forall c, In c costs -> (c <= top)%nat) (valid : valid_table (table_of rows)).

Lemma total_of_rows : IZR (total_count rows) = INR (length costs).
Proof.
  transitivity (sum_list (fun row : Q * Z => IZR (snd row) * 1) rows).
  - clear. induction rows as [|row l IH]; simpl; [reflexivity|]. rewrite plus_IZR, IH. ring.
  - unfold rows. rewrite (sum_by_occurrence costs top (fun _ => 1)) by assumption. clear.
    induction costs as [|c l IH]; [reflexivity|]. cbn [length]. rewrite S_INR, <- IH. simpl. ring.
Qed.

Lemma secular_of_rows x : secular (table_of rows) x = secular (space_of costs) x.
Proof.
  unfold secular. cbn [table_of space_of size weight energy]. rewrite total_of_rows.
  set (f e := / INR (length costs) / (e - x)).
  transitivity (sum_list (fun c => f (INR c)) costs); [|symmetry;
    apply (Soundness.rsum_over_list (fun c => f (INR c)))].
  rewrite <- (sum_by_occurrence costs top f bounded). fold rows. unfold sum_list.
  rewrite <- (Soundness.rsum_over_list _ (0%Q, 0%Z)). apply rsum_ext. intros. unfold f, Rdiv. ring.
Qed.

Lemma energies_of_rows E :
  (exists i, (i < length rows)%nat /\ energy (table_of rows) i = E) <-> exists c, In c costs /\ INR c = E.
Proof.
  split.
  - intros (i & Hi%(nth_In _ (0%Q, 0%Z)) & <-). apply in_map_iff in Hi as (c & row & [_ occurs]%filter_In).
    exists c. split; [apply occurs_iff; lia|]. simpl. fold rows in row. rewrite <- row. simpl.
    now rewrite Soundness.Q2R_integer, INR_IZR_INZ.
  - intros (c & Hc & <-).
    destruct (In_nth rows (inject_Z (Z.of_nat c), Z.of_nat (occurrences costs c)) (0%Q,
      0%Z)) as (i & Hi & row).
    + apply in_map_iff. exists c. split; [reflexivity|]. apply filter_In. rewrite in_seq.
      specialize (bounded c Hc). apply occurs_iff in Hc. lia.
    + exists i. split; [assumption|]. simpl. rewrite row. simpl.
      now rewrite Soundness.Q2R_integer, INR_IZR_INZ.
Qed.

Lemma some_excited_state : exists c, In c costs /\ INR c = energy (table_of rows) 1 /\ c <> O.
Proof.
  destruct (proj1 (energies_of_rows (energy (table_of rows) 1))) as (c & Hc & first).
  { exists 1%nat. split; [apply valid|reflexivity]. }
  exists c. repeat split; auto. intros ->. pose proof (first_energy_pos _ valid). simpl INR in first. lra.
Qed.

Lemma first_energy_of_rows :
  valid_table (space_of costs) -> energy (table_of rows) 1 = energy (space_of costs) 1.
Proof.
  intros valid_space. pose proof (first_energy_pos _ valid). pose proof (first_energy_pos _ valid_space).
  apply Rle_antisym.
  - destruct (proj2 (energies_of_rows (energy (space_of costs) 1))) as ([|i] & Hi & same).
    + exists (nth 1 costs O). split; [apply nth_In, valid_space|reflexivity].
    + rewrite ground_energy in same by assumption. lra.
    + rewrite <- same. apply first_energy_le; [assumption|]. cbn [size table_of]. lia.
  - destruct some_excited_state as (c & Hc & same & _). destruct (In_nth _ _ O Hc) as (i & Hi & <-).
    change (energy (space_of costs) i = energy (table_of rows) 1) in same. destruct i.
    + rewrite ground_energy in same by assumption. lra.
    + rewrite <- same. apply first_energy_le; [assumption|]. simpl. lia.
Qed.

End Levels.

Theorem certified_space : certified_space_statement.
Proof.
  intros ec3 rows lower upper t (valid & -> & certified) unique (costs & order & sorted & ->).
  fold (space_of costs). rewrite <- (occurrences_of_space ec3 costs 0 order) in unique.
  replace (fun e => Z.of_nat (states_at ec3 e)) with (fun e => Z.of_nat (occurrences costs e)) in certified
    by (extensionality e; now rewrite (occurrences_of_space ec3)).
  destruct certified as (valid_rows & everywhere & s & g & Hs & somewhere & below).
  assert (bounded : forall c, In c costs -> (c <= 4 * length (clauses ec3))%nat).
  { intros c Hc. pose proof (costs_bounded ec3 costs valid order c Hc). lia. }
  destruct (space_valid costs (4 * length (clauses ec3))) as [valid_space _]; auto.
  { destruct (some_excited_state _ _ bounded valid_rows) as (c & Hc & _ & excited).
    destruct costs as [|[|?] [|? ?]]; simpl in *; try discriminate; lia. }
  pose proof (fun s g => same_gap _ _ s g valid_rows valid_space
    (first_energy_of_rows _ _ bounded valid_rows valid_space) (secular_of_rows _ _ bounded)) as same.
  split; [|exists s, g; auto]. intros s' Hs'. destruct (everywhere s' Hs') as (g' & ? & ?). exists g'. auto.
Qed.
