title: Deep Q-learning for an aggregator and its customers' batteries
citation: >-
  "A reinforcement learning-based demand response strategy designed from the Aggregator's
  perspective", Frontiers in Energy Research, 2022
authors_and_year: A reinforcement learning-based demand response strategy (2022)
doi: 10.3389/fenrg.2022.957466
summary: >-
  An aggregator and two customers with batteries, each a deep Q-network, learn what incentive to
  offer and when to discharge. They are said to decide optimally and to earn more than random
  incentives with a conventional battery schedule.
not_redrawn:
  Figure 1: A schematic of the programme.
  Figure 2: A schematic of reinforcement learning.
  Figure 6: The hyperparameters, which our copy lacks. Ours are in the parameter file.
  Table 1: The training algorithm, which our copy lacks. Ours is in training.py.
claims:
  load_shapes:
    kind: input
    where: Figures 3 and 4
    claim: >-
      The factory's day is M-shaped, and the office's rises in its working hours (read as: a dip at
      noon between two humps, and a higher mean from 09:00 to 18:00).
  dear_months:
    kind: input
    where: Figure 5
    claim: Market prices are higher in January to March and June to August than in other months.
    data: [price]
  higher_return:
    where: Figure 7
    claim: The agents' total reward in the last fifth of training is above the baseline's.
  convergence:
    where: Figure 7
    claim: >-
      The total reward rises, and has settled after 300 of 500 episodes (read as: its mean over the
      next tenth of training, or the tenth after that, is within 10% of that over the last).
  off_peak_cycling:
    where: Figures 8 and 9
    claim: Customers cycle their batteries repeatedly off-peak (read as more than once a day).
  peak_restraint:
    where: Figures 8 and 9
    claim: >-
      Customers refrain from charging when the tariff is high (read as: each charges at most half as
      often in the dearest hours as off-peak).
  lower_bills:
    where: Simulation results
    claim: The customers' decisions lower their energy bills.
  low_incentives:
    where: Figure 10
    claim: Incentive prices are skewed to the right, with a mean ratio in the lower half of the range.
  aggregator_profit:
    where: Table 5, conclusions
    claim: The aggregator's profit over the year
    unit: KRW
    paper: 61550864
  industrial_incentive:
    where: Table 5, conclusions
    claim: The industrial customer's incentives over the year
    unit: KRW
    paper: 46083785
    identifies: true  # The year, among those that fit the text on Figure 5.
  industrial_bill_saving:
    where: Table 5, conclusions
    claim: The industrial customer's bill saving over the year
    unit: KRW
    paper: 17459190
  commercial_incentive:
    where: Table 5, conclusions
    claim: The commercial customer's incentives over the year
    unit: KRW
    paper: 2412555
  commercial_bill_saving:
    where: Table 5, conclusions
    claim: The commercial customer's bill saving over the year (misprinted as "1,342,46")
    unit: KRW
    paper: 134246  # The lower reading, and the only one that the battery can reach.
  baseline_benefits:
    where: Table 5
    claim: The baseline's total benefit over the year, in KRW
  beats_baseline:
    where: Table 5
    claim: The agents' total benefit is above the baseline's.
  ranking:
    where: Figure 11
    claim: The aggregator gains most, then the industrial customer, then the commercial one.
  incentives_dominate:
    where: Figure 11
    claim: Each customer gains more from incentives than on its bill.
  benefit_split:
    where: Conclusions
    claim: Shares of the total benefit
    unit: "%"
    paper: {aggregator: 48.6, customers: 51.4}
  optimal_decisions:
    where: Abstract, conclusions
    claim: >-
      The agents decide optimally (read as: on held-out weeks each earns at least 90% of what it
      would by switching alone to a simple rule: a price-blind programme for a customer, and the
      best fixed ratio for the aggregator).
