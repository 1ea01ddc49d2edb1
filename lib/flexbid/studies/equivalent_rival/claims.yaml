title: Learning rivals' bids in a congested market
citation: >-
  M. Kiannejad, M. R. Salehizadeh and M. Oloomi-Buygi, "Two-stage ANN-based bidding strategy for a
  load aggregator using decentralized equivalent rival concept", IET Generation, Transmission &
  Distribution 15, 56-70, 2021
authors_and_year: Kiannejad, Salehizadeh and Oloomi-Buygi (2021)
doi: 10.1049/gtd2.12007
summary: >-
  From public prices and its own awards, an aggregator can stand one equivalent rival in for all
  its competitors, predict that rival's bids with two neural networks, and earn 15.8% more than by
  Q-learning.
labels:
  power: Award
  power_mw: Award in MW
  lmp: Price
  profit: Profit
  profit_over_longest_run: Profit over the longest run
  profit_in_case_c: Profit with the largest forecast error
  "1500": 1,500 iterations
  "3000": 3,000 iterations
  "8000": 8,000 iterations
  B: Error of 5%
  C: Error of 8%
not_redrawn:
  Figure 1: It is a flowchart.
  Figure 2: It is a schematic of the two stages.
  Figure 3: It is a schematic of the estimator's inputs and outputs.
  Figure 4: It is a schematic of the predictor's inputs and outputs.
claims:
  five_bus:
    where: Figure 5
    claim: On five buses, the equivalent market gives about the real award and prices
    data: [five_bus_network, five_bus_players]
  congestion:
    kind: input
    where: Figure 6
    claim: Lines are congested, so prices differ between buses
    data: &market [network, producers, consumers]
  equivalent_congestion:
    where: Equation 16b, section 6.2
    claim: >-
      The equivalent market has the real congestion, which we take to mean that it explains more
      than half of the differences between buses' prices
    data: *market
    optional: true
  largest_load:
    kind: input
    where: Section 6.2
    claim: The consumers' maximum powers add up to this many MW
    paper: 689.2
    tolerance: 0.0001
    tolerance_reason: It is a sum of printed numbers.
    data: [consumers]
  estimator_error:
    where: Section 6.2, Figure 7
    claim: MAPE of the bid estimator
    unit: "%"
    paper: {power: 3.57, lmp: 2.11}
    identifies: true  # How step 2 draws its random bids.
    data: *market
  predictor_error:
    where: Figure 8, and case A of Table 5
    claim: MAPE of the bid predictor
    unit: "%"
    paper: {power: 4.92, lmp: 2.79}
    data: *market
  proposed_outcome:
    where: Table 3
    claim: Mean price and award with the proposed method
    paper: {lmp: 37.346, power_mw: 35.367}
    identifies: [power_mw]  # The highest bid allowed.
    data: *market
  q_learning_outcome:
    where: Table 3
    claim: Mean price and award with Q-learning
    paper: {lmp: 37.233, power_mw: 31.786}
    identifies: [power_mw]  # Q-learning's states, markups and start.
    data: *market
  profit:
    where: Tables 3 and 4
    claim: Mean hourly profit with the proposed method
    paper: 1249
    unit: USD
    data: *market
  same_price:
    where: Figures 9 and 10
    claim: The aggregator's price is about the same (within 2%) with both methods
    data: *market
  never_worse:
    where: Figure 10
    claim: In every hour, award and profit are at least those of Q-learning
    data: *market
  beats_q_learning:
    where: Table 4
    claim: With 48 hours of history the method earns more than Q-learning of 1,500, 3,000 or 8,000 iterations
    data: *market
  gains:
    where: Sections 6.2 and 6.3
    claim: Gains over Q-learning
    unit: "%"
    paper:
      power: 11.27
      profit: 15.76
      profit_over_longest_run: 6.8
      profit_in_case_c: 11.9
    data: *market
  gain_in_conclusion:
    kind: input
    where: Section 7
    claim: The gain in profit that the conclusion quotes is close to Table 3's
    unit: "%"
    paper: 15.84
    data: []
    optional: true
  q_learning_profit:
    where: Table 4
    claim: Mean hourly profit of Q-learning, by iterations
    unit: USD
    paper: {"1500": 869, "3000": 1079, "8000": 1164}
    identifies: ["3000"]  # The formula of the profit.
    data: *market
  q_learning_improves:
    where: Table 4
    claim: Q-learning earns more the longer it learns
    data: *market
  forecast_error:
    where: Table 5
    claim: MAPE of the predictor grows with the error in the remaining load
    unit: "%"
    paper:
      B: {lmp: 3.14, power: 5.31}
      C: {lmp: 3.41, power: 6.07}
    data: *market
  gain_survives_error:
    where: Section 6.3
    claim: The method still earns more than Q-learning with the largest forecast error
    data: *market
  adaptation:
    where: Figure 11
    claim: >-
      Daily errors are within 2.7% (price) and 3.9% (award), except for the two days after rivals
      change strategy
    data: *market
