title: A complex bid by inverse optimisation
citation: >-
  Saez-Gallego, Morales, Zugno and Madsen (2016), "A Data-Driven Bidding Model for a Cluster of
  Price-Responsive Consumers of Electricity", IEEE Transactions on Power Systems 31(6), 5001-5011
authors_and_year: Saez-Gallego, Morales, Zugno and Madsen (2016)
doi: 10.1109/TPWRS.2016.2530843
summary: >-
  A market bid with price blocks, limits and ramps can be estimated from a pool's past load and
  prices. Cleared at the next day's prices, it predicts the load with a mean absolute percentage
  error (MAPE) of 14% to 22%, and better than an autoregressive model (ARX) does.

labels: {mae: MAE in kW, rmse: RMSE in kW, mape: MAPE, first_days: 1-8 December, rest: the rest of December}

claims:
  december_inv:
    where: Table I
    claim: Inv's errors in December, the lowest of the three models
    paper: {mae: 17.318, rmse: 23.026, mape: 0.1899}
  december_arx:
    where: Table I
    claim: ARX's errors in December, between the other two models'
    paper: {mae: 22.176, rmse: 27.501, mape: 0.2750}
    identifies: [mae, rmse]  # The number of ARX's lags.
  december_simple_inv:
    where: Table I
    claim: Simple Inv's errors in December, the highest of the three models
    paper: {mae: 44.437, rmse: 54.576, mape: 0.58581}
  september_inv:
    where: Table II
    claim: Inv's errors in September, the lowest of the three models
    paper: {mae: 5.719, rmse: 8.582, mape: 0.1462}
  september_arx:
    where: Table II
    claim: ARX's errors in September, between the other two models'
    paper: {mae: 7.649, rmse: 9.829, mape: 0.2350}
  september_simple_inv:
    where: Table II
    claim: Simple Inv's errors in September, the highest of the three models
    paper: {mae: 14.263, rmse: 17.8, mape: 0.4945}
  march_inv:
    where: Table II
    claim: Inv's errors in March, the lowest of the three models
    paper: {mae: 12.652, rmse: 16.776, mape: 0.1952}
  march_arx:
    where: Table II
    claim: ARX's errors in March, between the other two models'
    paper: {mae: 17.439, rmse: 23.395, mape: 0.2509}
  march_simple_inv:
    where: Table II
    claim: Simple Inv's errors in March, the highest of the three models
    paper: {mae: 44.687, rmse: 54.616, mape: 0.8365}
  mape_range:
    where: Section V
    claim: Inv's MAPE stays within this range in every test month
    paper: {lowest: 14, highest: 22}
    unit: "%"
  december_settings:
    where: Section IV-B
    claim: The best penalty L and forgetting factor E for December
    paper: {L: 0.1, E: 1}
  september_settings:
    where: Section IV-C
    claim: The best penalty L and forgetting factor E for September
    paper: {L: 0.3, E: 0}
  march_settings:
    where: Section IV-C
    claim: The best penalty L and forgetting factor E for March
    paper: {L: 0.3, E: 1}
  forgetting:
    where: Figure 2
    claim: For December, a forgetting factor E of 1 or 2 validates better than E = 0 and than E of 3 or more
  december_most_flexible:
    where: Section IV-C
    claim: The best penalty L is lower in December than in September and March
  high_penalty:
    where: Section IV-C
    claim: With a penalty L of 0.4 or more the limits close, and the bid becomes a linear model of the features
  price_not_main_driver:
    where: Section IV-B
    claim: Simple Inv cannot follow the load in December, so the price alone does not explain it
  utility_follows_price:
    where: Figure 4
    claim: The estimated marginal utility is higher on 4 December than on 11 December
  price_spread:
    where: Section IV
    claim: The price's standard deviation on 1-8 December and in the rest of the month, USD/MWh
    paper: {first_days: 67.9, rest: 12.03, ratio: 5.6}
    kind: input
    data: [price]
  weather:
    where: Figure 1
    claim: The load falls as the temperature and the dew point rise, on 4-18 December
    kind: input
    data: [load, temperature]
  december_colder:
    where: Section IV-C
    claim: December is the coldest test month, by this much (we compare with September)
    paper: 9.4
    unit: °C
    kind: input
    data: [temperature]
  water_heaters:
    where: Section IV-C
    claim: December's flexibility may come from electric water heaters
