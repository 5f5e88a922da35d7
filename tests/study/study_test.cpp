#include <fmt/format.h>
#include <rapidcheck.h>

#include <cmath>

#include "study/examples.hpp"
#include "study/io/builtin.hpp"
#include "study/request.hpp"

namespace episweep::study {
namespace {

using expr::symbol;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

template <class Items>
std::vector<std::string> names_of(const Items& items) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const auto& item : items) names.emplace_back(item.name);
  return names;
}

TEST(Study, KeepsTheOrderOfTheFile) {
  const Study study = load_text(sir + R"([inputs]
    gamma = { values = [1, 2] }
    beta = { values = [3] }
    [outputs]
    z = "a + 1"
    a = "beta"
    [scenarios.second]
    [scenarios.first])");
  EXPECT_THAT(names_of(study.model.states), ElementsAre("S", "I", "R"));
  EXPECT_THAT(names_of(study.model.parameters), ElementsAre("beta", "gamma", "N"));
  EXPECT_THAT(names_of(study.design.inputs), ElementsAre("gamma", "beta"));
  EXPECT_THAT(names_of(study.model.outputs), ElementsAre("z", "a"));
  EXPECT_THAT(names_of(study.scenarios), ElementsAre("second", "first"));
  EXPECT_EQ(study.design.method, sample::Method::grid);
}

TEST(Study, BuiltInModelsAreDocumentedAndAskForNoWork) {
  EXPECT_THAT(names_of(builtin_models()),
              ElementsAre("nera", "nera_modified", "nerah", "nerah_modified", "neraph"));
  for (const BuiltinModel& builtin : builtin_models()) {
    const Study study = load(std::string(builtin.name));
    EXPECT_EQ(study.name, builtin.name);
    EXPECT_THAT(study.doi, testing::StartsWith("10."));
    EXPECT_THAT(study.warnings, IsEmpty());
    EXPECT_THAT(study.design.inputs, IsEmpty());
    EXPECT_EQ(study.saved_times.size(), 201U);
    for (const model::Parameter& parameter : study.model.parameters) {
      EXPECT_FALSE(parameter.unit.empty() || parameter.description.empty()) << parameter.name;
    }
  }
}

TEST(Study, SavedTimesAreRoundAndIncludeTheEnd) {
  EXPECT_THAT(load_text(sir + "[time]\nend = 0.35\nsave_every = 0.1").saved_times,
              ElementsAre(0, 0.1, 0.2, 0.3, 0.35));
  EXPECT_THAT(load_text(sir + "[time]\nstart = 0.1\nend = 0.4\nsave_every = 0.1").saved_times,
              ElementsAre(0.1, 0.2, 0.3, 0.4));
}

TEST(Study, OutputsUseEachOtherInAnyOrder) {
  const model::Model model = load_text(sir + R"toml([time]
    end = 9
    [outputs]
    half = "last_above(I, 0.5 * top)"
    left = "at(S, peak_time(I))"
    top = "peak(I)")toml")
                                 .model;
  using Kind = model::Probe::Kind;
  ASSERT_EQ(model.probes.size(), 4U);
  EXPECT_EQ(model.probes[0].kind, Kind::peak);
  EXPECT_EQ(model.probes[1].argument, 0.5 * model.probes[0].symbol);
  EXPECT_EQ(model.probes[3].argument, model.probes[2].symbol);
  EXPECT_EQ(model.outputs[2].value, model.probes[0].symbol);
}

TEST(Study, LocalIndicesDefaultToOutputsThatNeedNoRun) {
  const std::string text =
      sir + "[r0]\ninfected = ['I']\n[time]\nend = 9\n[outputs]\na = 'peak(I)'\nb = '1 / R0'";
  EXPECT_THAT(load_text(text).analysis.local, ElementsAre(0, 2));
  EXPECT_THAT(load_text(text, {"analysis.local=[a, R0]"}).analysis.local, ElementsAre(1, 0));
}

TEST(Study, ParameterMayBeCalledR0) {
  const std::string text = sir + "[r0]\ninfected = ['I']\n[parameters.R0]\nvalue = 5";
  const Study study = load_text(text, {"states.R=R0", "analysis.local=R0"});
  EXPECT_EQ(study.model.states[2].initial, symbol("R0"));
  EXPECT_THAT(study.analysis.local, ElementsAre(0));
  EXPECT_EQ(load_text(text, {"outputs.y=1/R0"}).model.outputs[1].value, 1 / symbol("R0"));
}

TEST(Study, LongChainOfDefinitionsDoesNotOverflowTheStack) {
  std::string text = "[outputs]\ny = 'd0'\n[definitions]\nd20000 = 0\n";
  for (int i = 0; i < 20000; ++i) text += fmt::format("d{} = 'd{} + 1'\n", i, i + 1);
  EXPECT_EQ(load_text(text).model.outputs[0].value, expr::Expr(20000));
}

TEST(Scenarios, NumbersReplaceSamplesAndShareEquations) {
  const Study study = load_text(sir + R"([inputs]
    I = { dist = "uniform", spread = 0.5 }
    beta = { dist = "uniform", min = 1, max = 2 }
    [scenarios]
    base = {}
    halved = { beta = "beta / 2" }
    fixed = { beta = "1 / 4", I = 7, N = 10 }
    both = { beta = "beta / 2", gamma = 1 })");
  EXPECT_THAT(names_of(study.model.parameters), ElementsAre("beta", "gamma", "N", "I"));
  EXPECT_EQ(study.model.states[1].initial, symbol("I(0)"));
  EXPECT_EQ(std::get<sample::Uniform>(study.design.inputs[0].distribution.family).max, 4.5);
  std::vector<int> sharing;
  sharing.reserve(study.scenarios.size());
  for (const Scenario& scenario : study.scenarios) sharing.push_back(scenario.same_equations_as);
  EXPECT_THAT(sharing, ElementsAre(0, 1, 0, 1));
  const Eigen::MatrixXd row = Eigen::RowVector2d(2, 1.5);
  EXPECT_THAT(parameter_table(study.scenarios[0], study.input_parameters, row).reshaped(),
              ElementsAre(1.5, 1 / 2.2, 763, 2));
  EXPECT_THAT(parameter_table(study.scenarios[2], study.input_parameters, row).reshaped(),
              ElementsAre(0.25, 1 / 2.2, 10, 7));
}

TEST(Scenarios, StateNameSetsItsInitialValue) {
  const Study study = load_text(sir + "[scenarios.vaccine]\nS = 'S / 2'\nR = '(N - 3) / 2'");
  const model::Model& model = study.scenarios[0].model;
  EXPECT_THAT(expr::evaluate(initial_values(model), stated_values(model)),
              ElementsAre(380, 3, 380));
}

using Layers = WithFiles;

TEST_F(Layers, FileAddsToItsModelKeyByKey) {
  write("models/sir.toml", sir + "[inputs]\nbeta = { dist = 'uniform', min = 1, max = 2 }");
  const Study study = load(write("studies/mine.toml", R"(model = "../models/sir.toml"
    parameters.beta = 2
    flows."I->R" = "2 * gamma * I"
    inputs.beta = { dist = "normal", mean = 5, sd = 1 })"),
                           {"parameters.N=1e3", "design.method=random"});
  EXPECT_EQ(study.name, "mine");
  EXPECT_EQ(study.model.parameters[0].value, 2);
  EXPECT_EQ(study.model.parameters[0].unit, "1/day");
  EXPECT_EQ(study.model.parameters[2].value, 1000);
  ASSERT_EQ(study.model.flows.size(), 2U);
  EXPECT_EQ(study.model.flows[1].rate, 2 * symbol("gamma") * symbol("I"));
  EXPECT_TRUE(std::isinf(study.design.inputs[0].distribution.max));
  EXPECT_EQ(study.design.method, sample::Method::random);
}

TEST_F(Layers, ModelThatNamesItselfIsRefused) {
  write("b.toml", "model = './a.toml'");
  const std::string path = write("a.toml", "model = 'b.toml'");
  EXPECT_THAT([&] { load(path); }, testing::ThrowsMessage<InputError>(HasSubstr("cycle")));
}

TEST(Text, LoadsAgainToTheSameStudy) {
  const Study study = load_text(
      "model = 'neraph'\ndescription = \"a \\\"b\\\"\\n\\\\ µ\\t\"\n[scenarios.'no one']\nN = 0",
      {"parameters.mu=0.06", "outputs.β=peak(A)"});
  const Study again = load_text(study.text);
  EXPECT_EQ(again.text, study.text);
  EXPECT_EQ(again.description, "a \"b\"\n\\ µ\t");
  EXPECT_EQ(right_hand_side(again.model), right_hand_side(study.model));
  EXPECT_EQ(stated_values(again.model), stated_values(study.model));
  EXPECT_THAT(names_of(again.model.outputs), ElementsAre("R0", "R0_published", "β"));
}

TEST(Text, KeepsEveryBitOfANumber) {
  EXPECT_TRUE(rc::check([](std::uint64_t bits) {
    const auto number = std::bit_cast<double>(bits);
    RC_PRE(std::isfinite(number));
    const Study study = load_text(sir, {fmt::format("parameters.beta={:.17e}", number)});
    RC_ASSERT(load_text(study.text).model.parameters[0].value == number);
  }));
}

TEST(Text, DifferencesNameKeysAndOrder) {
  const std::string first = load_text(sir + "[outputs]\na = 1\nb = 2").text;
  EXPECT_THAT(differences(first, load_text(first, {"parameters.N=763.0"}).text), IsEmpty());
  const auto found = differences(
      first,
      load_text(sir + "[outputs]\nb = 2\na = 1", {"parameters.beta=2", "solver.rtol=1e-3"}).text);
  EXPECT_THAT(found,
              ElementsAre(testing::FieldsAre("parameters.beta.value", "1.66", "2"),
                          testing::FieldsAre("outputs", "in the order a, b", "in the order b, a"),
                          testing::FieldsAre("solver", "not set", "{ rtol = 0.001 }")));
}

std::string as_utf16(const std::u16string& text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += {static_cast<char>(unit >> (big_endian ? 8 : 0)),
              static_cast<char>(unit >> (big_endian ? 0 : 8))};
  }
  return bytes;
}

TEST(Encodings, GiveTheSameStudy) {
  const std::string clean = "description = \"café – µ\"\n[outputs]\ny = -0.5\n";
  const std::u16string wide = u"description = \"café – µ\"\r\n[outputs]\r\ny = -0.5 # 🙂\r\n";
  for (const std::string& saved :
       {"\uFEFF" + clean, as_utf16(u"\uFEFF" + wide, false), as_utf16(u"\uFEFF" + wide, true),
        as_utf16(wide, false),
        std::string("description = \"caf\xE9 \x96 \xB5\" # \x93x\x94\r[outputs]\ry = -0.5"),
        std::string("description = \"café – µ\"\n[outputs]\ny\u00A0=\u00A0−0.5")}) {
    EXPECT_EQ(load_text(saved).text, load_text(clean).text);
  }
}

TEST(Mistakes, AreAllShownWithTheirColumns) {
  EXPECT_EQ(refusal(sir + "\"R -> S\" = \"\\u03B2 + 1\"\n\"R ->\" = \"2 × gama * "
                          "R\"\n[parameters.β]\nvalue = 1\n[time]\nend = 1\nstat = 0"),
            "study:13:15: error: unknown name 'gama'\n"
            "  13 | \"R ->\" = \"2 × gama * R\"\n"
            "     |               ^~~~ did you mean 'gamma'?\n"
            "study:18:1: error: unknown key 'stat' in [time]\n"
            "  18 | stat = 0\n"
            "     | ^~~~ did you mean 'start'?");
}

TEST(Mistakes, NameThePlaceTheCauseAndTheCure) {
  const std::vector<std::array<std::string, 3>> cases = {
      {"[outputs]\ny = \"\"\"\n1 + \\\n  \\t gama\"\"\"", "study:15:6:", "'gamma'"},
      {"[definitions]\na = 'b'\nb = 'c'\nc = 'a'", "study:13:1:", "a -> b -> c -> a"},
      {"[outputs]\na = 'a + 1'", "study:13:1:", "a -> a"},
      {"[states.V]\nvalue = 0", "study:12:9:", "'V' has no equation"},
      {"'S -> X' = 1", "study:12:7:", "S, I, R"},
      {"S -> R = 1", "study:12:1:", "write \"S -> R\""},
      {"'R -> S' = gamma * R", "study:12:12:", "write \"gamma * R\""},
      {"'R -> S' = “R”", "study:12:12:", "write \"R\""},
      {"[time]\nend = 0,5", "study:13:7:", "write 0.5"},
      {"[time]\nend = 1,000", "study:13:7:", "write 1.000 or 1000"},
      {"[time]\nend = .5", "study:13:7:", "write 0.5"},
      {"[inputs]\nN = { dist = 'uniform', min = 0,5, max = 1 }", "study:13:31:", "write 0.5"},
      {"[time]\nend = inf", "study:13:7:", "finite"},
      {"[time]\nend = 1e999", "study:13:7:", "finite"},
      {"[time]\nstart = 2\nend = 1", "study:14:7:", "after the start"},
      {"[time]\nend = 1\nsave_every = 1e-9", "study:14:14:", "limit"},
      {"[parameters.x]\nvalue = '2 * beta'", "study:13:14:", "[definitions]"},
      {"[parameters.t]\nvalue = 1", "study:12:13:", "reserved"},
      {"[outputs]\n'a/b' = 1", "study:13:1:", "cannot be a name"},
      {"[outputs]\nI = 1", "study:13:1:", "already a state"},
      {"[outputs]\ny = '2 * I'", "study:13:10:", "final(I)"},
      {"[outputs]\ny = 'peak(I)'", "study:13:6:", "[time]"},
      {"[outputs]\ny = 'paek(I)'", "study:13:6:", "'peak'"},
      {"[outputs]\ny = 'at(I, S)'\n[time]\nend = 1", "study:13:12:", "one number"},
      {"[outputs]\ny = 'critical(beta)'", "study:13:6:", "[r0]"},
      {"[r0]\ninfected = ['S']", "study:13:12:", "new_infections"},
      {"[inputs]\nN = { dist = 'uniform', min = 2, max = 1 }", "study:13:", "'N'"},
      {"[inputs]\nN = { dist = 'loguniform', min = 0, max = 1 }", "study:13:34:", "min"},
      {"[inputs]\nN = { dist = 'normal', mean = 1, std = 1 }", "study:13:34:", "'sd'"},
      {"[inputs]\nR = { dist = 'uniform', spread = 0.1 }", "study:13:34:", "empty"},
      {"[inputs]\nN = { values = [] }", "study:13:16:", "values"},
      {"[inputs]\nN.values = [1]\n[design]\nmethod = 'lhs'\ncorrelations = [['N', 'S', 0.5]]",
       "study:16:24:", "unknown input"},
      {"[design]\nsamples = 1e30", "study:13:11:", "limit"},
      {"[solver]\nmethod = 'dopri5'\ndt = 0.1", "study:14:6:", "rk4"},
      {"[scenarios.a]\nbetta = 1", "study:13:1:", "'beta'"},
      {"[output]\ny = 1", "study:12:2:", "'outputs'"},
      {"[time]\nend = " + std::string(100000, '['), "study:13:39:", "limit"},
  };
  for (const auto& [added, place, words] : cases) {
    EXPECT_THAT(refusal(sir + added), testing::AllOf(testing::StartsWith(place), HasSubstr(words)))
        << added.substr(0, 80);
  }
}

TEST(Mistakes, OverrideThatChangesNothingIsNotPassedOver) {
  EXPECT_THAT(refusal(sir, {"parameters.gama=1"}), HasSubstr("did you mean 'gamma'?"));
  EXPECT_THAT(refusal(sir, {"gamma=1"}), HasSubstr("did you mean 'parameters.gamma'?"));
  EXPECT_THAT(refusal(sir, {"parameters.gamma"}), HasSubstr("KEY=VALUE"));
  EXPECT_THAT(load_text(sir + "[inputs]\nN.values = [1]", {"parameters.N=5"}).warnings,
              ElementsAre(HasSubstr("'N' is an input")));
}

class CsvDesign : public WithFiles {
 protected:
  Study load_with(const std::string& csv, const std::string& inputs = "") {
    write("rows.csv", csv);
    return load(
        write("study.toml", sir + "[design]\nmethod = 'file'\npath = 'rows.csv'\n" + inputs));
  }
};

TEST_F(CsvDesign, IsReadAsSpreadsheetsSaveIt) {
  const Study clean = load_with("beta,N\n0.5,1200\n1.125,-3e2\n");
  EXPECT_THAT(std::get<sample::Discrete>(clean.design.inputs[0].distribution.family).values,
              ElementsAre(0.5, 1.125));
  EXPECT_EQ(load_text(clean.text).text, clean.text);
  for (const std::string& csv : std::vector<std::string>{
           "\uFEFFN;beta\r\n1200;0,5\r\n-300;1,125\r\n;\r\n",
           "sep=;\nbeta;N\n0,5;1.200,0\n1,125;−300",
           as_utf16(u"\uFEFFBeta\tn\r\n0.5\t1200\r\n1.125\t-300\r\n", false),
           "Values of beta, N\n\n\"beta\" , \"N\",\n \"0,5\" ,1 200,\n\n\"1,125\",-300,\n",
           "\"\",\"beta\",\"N\"\n\"1\",.5,\"1,200.0\"\n\"2\",1.125,-300",
           "beta    N\n 0.5 1200\n1.125 -300",
       }) {
    EXPECT_EQ(load_with(csv).text, clean.text) << csv;
  }
}

TEST_F(CsvDesign, MistakesNameRowAndColumn) {
  const std::vector<std::array<std::string, 2>> cases = {
      {"beta,N\n0.5,\"1,200\"", "row 2, column 2 (N): '1,200' is ambiguous"},
      {"beta;N\n0,5;1.200", "row 2, column 2 (N): '1.200' is ambiguous"},
      {"beta,N\n1,2\n,3", "row 3, column 1 (beta): the cell is empty"},
      {"beta,N\n1", "row 2, column 2 (N): the cell is empty"},
      {"beta,N\n0,5,3", "row 2, column 3: this cell has no name"},
      {"beta,N\n1,2\n#N/A,3", "row 3, column 1 (beta): '#N/A' is not a finite number"},
      {"beta,N\n1,nan", "'nan' is not a finite number"},
      {"beta,Beta\n1,2", "'beta' has a column already"},
      {"beta,N\n", "no rows"},
      {"1,2\n3,4", "no row names an input"},
  };
  for (const auto& entry : cases) {
    EXPECT_THAT([&] { load_with(entry[0]); },
                testing::ThrowsMessage<InputError>(HasSubstr(entry[1])));
  }
  EXPECT_THAT([&] { load_with("beta\n1", "[inputs]\nbeta = {}\nN = {}"); },
              testing::ThrowsMessage<InputError>(HasSubstr("no column for the input 'N'")));
}

}  // namespace
}  // namespace episweep::study
