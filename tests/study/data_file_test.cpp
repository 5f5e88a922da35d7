#include "study/io/data_file.hpp"

#include <fmt/format.h>

#include "study/examples.hpp"

namespace episweep::study {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

class DataFile : public WithFiles {
 protected:
  using Axes = std::vector<const model::Dimension*>;
  using Files = std::vector<std::string>;
  using Refusals = std::vector<std::pair<std::string, std::string>>;

  Value table_for(const std::string& csv, const std::string& keys) {
    const auto folder = std::filesystem::path(write("data.csv", csv)).parent_path();
    return parse_toml(
        std::make_shared<Source>(Source{"study.toml", "file = 'data.csv'\n" + keys, folder}));
  }

  DataValues read(const std::string& csv, const Axes& axes, const std::string& keys = "") {
    return read_data_file(table_for(csv, keys), "people", axes, diagnostics);
  }

  std::vector<std::string> labels(const std::string& csv, const std::string& keys = "") {
    return read_labels(table_for(csv, keys), "town", diagnostics);
  }

  template <class Step>
  std::string message_of(const Step& step) {
    try {
      diagnostics.attempt(step);
      std::exchange(diagnostics, {}).stop_unless_clean();
    } catch (const InputError& error) {
      return error.what();
    }
    return {};
  }

  void expect_values(const Files& files, const Axes& axes, const std::vector<double>& expected,
                     const std::string& keys = "") {
    for (const std::string& csv : files) {
      std::vector<double> values;
      EXPECT_EQ(message_of([&] { values = read(csv, axes, keys).values; }), "") << csv;
      EXPECT_EQ(values, expected) << csv;
    }
  }

  void expect_refusals(const Refusals& cases, const Axes& axes, const std::string& keys = "") {
    for (const auto& refused : cases) {
      EXPECT_THAT(message_of([&] { read(refused.first, axes, keys); }), HasSubstr(refused.second))
          << refused.first;
    }
  }

  const model::Dimension age{"age", {"0-4", "5-9", "75+"}};
  const model::Dimension sex{"sex", {"female", "male"}};
  const model::Dimension dose{"dose", {"0", "5", "10"}};
  const model::Dimension stage{"stage", {"1", "2", "3"}, true};
  const model::Dimension strain{"strain", {"1", "2"}, true};
  Diagnostics diagnostics;
};

TEST_F(DataFile, LabelsKeepTheOrderOfTheirFirstRows) {
  EXPECT_THAT(labels("n,Town\n1, York \n2,Bath\n3,York\n"), ElementsAre("York", "Bath"));
  EXPECT_THAT(labels("town\nCape Town\nZone 2\n"), ElementsAre("Cape Town", "Zone 2"));
  EXPECT_THAT(labels("\"town\"\n\"1\" \"St Ives\"\n\"2\" \"Ely\"\n"),
              ElementsAre("St Ives", "Ely"));
  EXPECT_THAT(labels("to;n\n\"a;\"\"b\"\"\";1\n", "column = 'to'"), ElementsAre("a;\"b\""));
  EXPECT_THAT(diagnostics.warnings(), IsEmpty());
}

TEST_F(DataFile, BadLabelsAreRefused) {
  for (const auto& refused : Refusals{{"town,n\nYork,1\n,2\n", "row 3, column 1 (town): the cell"},
                                      {"town,n\n\"a\nb\",1\n", "control character"},
                                      {"town\n" + std::string(201, 'a'), "limit of 200 bytes"},
                                      {"towns,n\nYork,1\n", "did you mean 'towns'?"},
                                      {"town,n\nYork,1,000\n", "no name above it"},
                                      {"town\n", "no rows"},
                                      {"\n", "the file is empty"}}) {
    EXPECT_THAT(message_of([&] { labels(refused.first); }), HasSubstr(refused.second));
  }
}

TEST_F(DataFile, TotalsAndDatesAmongLabelsGetAWarning) {
  labels("town\n0-4\n05-Sep\nTotal\n");
  EXPECT_THAT(diagnostics.warnings(), ElementsAre(HasSubstr("'Total'"), HasSubstr("into a date")));
}

TEST_F(DataFile, VectorIsTheSameHoweverItIsSaved) {
  expect_values({"age,people\n0-4,1.5\n5-9,2\n75+,3\n",
                 "\xEF\xBB\xBFPeople,id,AGE,,\r\n3,7,75+,,\r\n\r\n1.5,8,0–4,,\r\n2,9,5-9,,\r\n",
                 "sep=;\nPeople, by age, 2020\nage;people\n0-4;1,5\n5-9;2\n75+;3\n",
                 "age\ngroup\tcount\tnote\n0-4\t1.5\t\"a\nb\"\n5-9\t2\n75+\t3\n",
                 "Year,2020\ngroup,count\n0-4,1.5\n5-9,2\n75+,3\n",
                 "\"\",\"x\"\n\"0-4\",1.5\n\"5-9\",2\n\"75+\",3\n",
                 "\"x\"\n\"0-4\" 1.5\n\"5-9\" 2\n\"75+\" 3\n", "x\n0-4,1.5\n5-9,2\n75+,3\n",
                 ",group,n\n0,0-4,1.5\n1,5-9,2\n2,75+,3\n", "0-4,1.5\n5-9,2\n75+,3\n",
                 "75+,0-4,5-9\n3,1.5,2\n", ",X0.4,X5.9,X75.\npeople,1.5,2,3\n"},
                {&age}, {1.5, 2, 3});
}

TEST_F(DataFile, NumericLabelsAreMatchedByValue) {
  expect_values({"dose,n\n10.0,3\n0.0,1\n5.0,2\n", "mg,n\n10,3\n0,1\n5,2\n", "10,0,5\n3,1,2\n",
                 ",mg,n\n0,10,3\n1,0,1\n2,5,2\n"},
                {&dose}, {1, 2, 3});
}

TEST_F(DataFile, LooseSpellingMustFitOneLabel) {
  const model::Dimension alike{"group", {"ab", "AB", "1-2", "1+2"}};
  expect_values({"group,n\nAB,2\nab,1\n1+2,4\n1-2,3\n"}, {&alike}, {1, 2, 3, 4});
  expect_refusals(
      {{"group,n\nAb,2\n", "'Ab' is not a label"}, {"group,n\nX1.2,2\n", "'X1.2' is not a label"}},
      {&alike});
}

TEST_F(DataFile, AccentsMatchInEitherEncoding) {
  const model::Dimension town{"town", {"Köln", "Nîmes"}};
  expect_values({"town,n\nNi\u0302mes,2\nKo\u0308ln,1\n", "town,n\nK\xF6ln,1\nN\xEEmes,2\n"},
                {&town}, {1, 2});
}

TEST_F(DataFile, MissingFirstValueIsNotTakenForAHeader) {
  expect_refusals({{"rate\nNA\n2\n3\n", "'NA' is not a finite"}, {"rate\nNA\n2\n3\n4\n", "4 rows"}},
                  {&stage});
  expect_refusals({{"NA,2,3\n4,5,6\n", "'NA' is not a finite"}}, {&strain, &stage});
}

TEST_F(DataFile, ThousandsAreReadWhereTheFileShowsThem) {
  expect_values(
      {"sex,n\nfemale,\"1,234,567\"\nmale,\"12,345\"\n", "sex;n\nfemale;1.234.567\nmale;12.345\n",
       "sex,n\nfemale,1 234 567\nmale,12 345\n"},
      {&sex}, {1234567, 12345});
  expect_refusals({{"sex,n\nfemale,\"1,234\"\nmale,5\n", "'1,234' is ambiguous"},
                   {"sex,n\nfemale,1,234\nmale,5\n", "no name above it"}},
                  {&sex});
}

TEST_F(DataFile, OnlyACountedVectorMayLackLabels) {
  expect_values(
      {"rate\n3\n1\n2\n", "3\n1\n2\n", "3,1,2\n", ",x\n1,3\n2,1\n3,2\n", ",x\n0,3\n1,1\n2,2\n",
       "k,x\n2,1\n1,3\n3,2\n", "V1,V2,V3\n3,1,2\n", "note,x\na,3\nb,1\nc,2\n"},
      {&stage}, {3, 1, 2});
  expect_values({"rate\n0,5\n1,5\n2\n"}, {&stage}, {0.5, 1.5, 2});
  expect_refusals({{"rate\n3\n1\n", "there are 2 rows"},
                   {"rate\n1,5\n2,5\n3,5\n", "one number, or a label and a number"},
                   {"stage,x\n0,1\n1,1\n2,1\n", "labels are 1 to 3"}},
                  {&stage});
  expect_refusals({{"people\n1\n2\n3\n", "no column holds the labels of 'age'"}}, {&age});
}

TEST_F(DataFile, LongFormNamesEachMistake) {
  expect_refusals(
      {{"sex,n\nfemale,1\nmael,2\n", "data.csv:3:1: error: row 3, column 1 (sex): 'mael' is not"},
       {"sex,n\nfemale,1\nmael,2\n", "did you mean 'male'?"},
       {"who,n\nfemale,1\nmale,2\nTotal,3\n", "'Total' is not a label of 'sex'"},
       {"who,n\nTotal,3\nfemale,1\nmale,2\n", "'Total' is not a label of 'sex'"},
       {"sex,n\nfemale,1\n", "no row for people[male]"},
       {"sex,n\nmale,1\nfemale,1\nMale,2\n", "also in row 2"},
       {"sex,n\nfemale,NA\nmale,2\n", "row 2, column 2 (n): 'NA' is not a finite number"},
       {"sex,n\nfemale\nmale,2\n", "the cell is empty"},
       {"sex,a,b\nfemale,1,2\nmale,3,4\n", "could be in 'a' or 'b'"},
       {"sex,n\n\"female,1\n", "never closed"}},
      {&sex});
  for (const char* date : {"05-Sep", "9-May", "5/9/2024", "2024-09-05", "45421"}) {
    expect_refusals(
        {{fmt::format("age,n\n0-4,1\n{},2\n75+,3\n", date), "turned '5-9' into a date"}}, {&age});
  }
}

TEST_F(DataFile, KeysAreChecked) {
  const std::string csv = "sex,count\nfemale,1\nmale,2\n";
  expect_values({csv}, {&sex}, {1, 2}, "unit = 'people'\ndescription = 'census'");
  expect_refusals({{csv, "did you mean 'column'?"}}, {&sex}, "colum = 'count'");
  expect_refusals({{csv, "did you mean 'count'?"}}, {&sex}, "column = 'cont'");
  expect_refusals({{csv, "'index' needs 2 columns"}}, {&sex, &sex}, "index = 'sex'");
}

TEST_F(DataFile, MatrixIsTheSameHoweverItIsSaved) {
  expect_values(
      {",0-4,5-9,75+\nfemale,1,2,3\nmale,4,5,6\n",
       "Contacts, 2020\nsex;75+;0-4;5-9;note\nmale;6;4;5,0;x\nfemale;3;1;2;\n",
       "\"X0.4\" \"X5.9\" \"X75.\"\n\"female\" 1 2 3\n\"male\" 4 5 6\n",
       "0-4,5-9,75+\nfemale,1,2,3\nmale,4,5,6\n",
       ",who,0-4,5-9,75+\n0,male,4,5,6\n1,female,1,2,3\n",
       "age,sex,n\n0-4,male,4\n5-9,male,5\n75+,male,6\n0-4,female,1\n5-9,female,2\n75+,female,3\n"},
      {&sex, &age}, {1, 2, 3, 4, 5, 6});
  expect_values(
      {"sex,10,0,5\nfemale,3,1,2\nmale,6,4,5\n", "0\t5\t10\nfemale\t1\t2\t3\nmale\t4\t5\t6\n"},
      {&sex, &dose}, {1, 2, 3, 4, 5, 6});
}

TEST_F(DataFile, SquareMatrixWithoutRowLabelsFollowsItsHeader) {
  expect_values({"male,female\n4,3\n2,1\n", ",male,female\n1,4,3\n2,2,1\n",
                 ",male,female\n0,4,3\n1,2,1\n", "\"male\" \"female\"\n\"1\" 4 3\n\"2\" 2 1\n"},
                {&sex, &sex}, {1, 2, 3, 4});
  expect_values({",2,1\n1,2,1\n2,4,3\n", "2,1\n4,3\n2,1\n"}, {&strain, &strain}, {1, 2, 3, 4});
}

TEST_F(DataFile, OnlyACountedMatrixMayLackLabels) {
  const Files unlabelled = {"7,2,3\n4,5,6\n", "V1,V2,V3\n7,2,3\n4,5,6\n",
                            ",X1,X2,X3\n1,7,2,3\n2,4,5,6\n", ",0,1,2\n0,7,2,3\n1,4,5,6\n",
                            "Rates\n7 2 3\n4 5 6\n"};
  expect_values(unlabelled, {&strain, &stage}, {7, 2, 3, 4, 5, 6});
  for (const std::string& csv : unlabelled)
    expect_refusals({{csv, "labels are matched by name"}}, {&sex, &age});
  expect_refusals({{"7,2\n3,4\n5,6\n", "transposed"},
                   {"7,2,3\n", "there are 1 rows"},
                   {"7,2,3,1\n4,5,6,1\n", "there are 4 columns"}},
                  {&strain, &stage});
  read("1,2,3\n4,5,6\n", {&strain, &stage});
  EXPECT_THAT(diagnostics.warnings(), ElementsAre(HasSubstr("looks like a header")));
}

TEST_F(DataFile, WideFormNamesEachMistake) {
  expect_refusals(
      {{",female,male\n0-4,1,2\n5-9,3,4\n75+,5,6\n", "transposed"},
       {",0-4,5-9\nfemale,1,2\nmale,4,5\n", "no column for the label '75+'"},
       {",0-4,5-9,75+\nfemale,1,2,3\n", "no row for the label 'male'"},
       {",0-4,5-9,75+,Total\nfemale,1,2,3,6\nmale,4,5,6,15\n", "'Total' is not a label"},
       {",0-4,05-Sep,75+\nfemale,1,2,3\nmale,4,5,6\n", "into a date"},
       {",0-4,0-4,75+\nfemale,1,2,3\nmale,4,5,6\n", "also in column 2"},
       {",0-4,5-9,75+\nmale,1,2,3\nmale,4,5,6\n", "also in row 2"},
       {",0-4,5-9,75+\nfemale,1,,3\nmale,4,5,6\n", "row 2, column 3 (5-9)"},
       {"0-4,5-9,75+\n1,2,3\n4,5,6\n", "begin each row with its label"}},
      {&sex, &age});
  expect_refusals({{",female,male\nm,1,2\nf,3,4\n", "'m' is not a label"},
                   {"female,male,who\n1,2,m\n3,4,f\n5,6,x\n", "there are 3 rows"}},
                  {&sex, &sex});
}

TEST_F(DataFile, IndexedFileListsOnlySomeElements) {
  const std::string keys = "index = ['from', 'to']";
  const DataValues data = read("to,from,rate\n0-4,75+,3\n5-9,0-4,2\n", {&age, &age}, keys);
  EXPECT_THAT(data.positions.value(), ElementsAre(1, 6));
  EXPECT_THAT(data.values, ElementsAre(2, 3));
  EXPECT_THAT(diagnostics.warnings(), IsEmpty());
  read("who,n\nmale,2\n", {&sex}, "index = 'who'");
  EXPECT_THAT(diagnostics.warnings(), ElementsAre(HasSubstr("no row for people[female]")));
  expect_refusals({{"from,to,rate\nmale,male,1\n", "index = "}}, {&sex, &sex}, "column = 'rate'");
}

TEST_F(DataFile, SparseFileNeverNeedsTheWholeArray) {
  constexpr int towns = 25'000;
  model::Dimension town{"town"};
  for (int i = 0; i < towns; ++i) town.labels.push_back(fmt::format("town {}", i));
  std::string csv = "a,b,c,rate\n";
  for (int i = towns; i-- > 0;) csv += fmt::format("town {0},town {0},town {0},{0}\n", i);
  const DataValues data = read(csv, {&town, &town, &town}, "index = ['a', 'b', 'c']");
  ASSERT_EQ(data.values.size(), towns);
  EXPECT_EQ(data.values.back(), towns - 1);
  EXPECT_EQ(data.positions->back(), std::int64_t{towns} * towns * towns - 1);
}

}  // namespace
}  // namespace episweep::study
