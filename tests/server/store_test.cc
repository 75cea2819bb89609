#include "server/store/store.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <rocksdb/db.h>

#include <cstdlib>
#include <filesystem>
#include <map>
#include <random>
#include <set>

#include "absl/strings/str_cat.h"

namespace sapwood {
namespace {

// A session as the test believes it to be.
struct Model {
  SessionRecord record;
  std::map<uint64_t, WorldBlobs> states;  // By revision.
};

class StoreTest : public testing::Test {
 protected:
  void SetUp() override {
    folder_ = testing::TempDir() + "store-XXXXXX";
    ASSERT_NE(mkdtemp(folder_.data()), nullptr);
    store_ = *Store::Open(folder_);
  }

  void TearDown() override {
    store_.reset();
    std::filesystem::remove_all(folder_);
  }

  // Drops the history entries in `dropped`, and adds `blobs` if there are any.
  void Change(Model& model, const std::set<uint64_t>& dropped, const WorldBlobs& blobs,
              const std::string& request_id = "") {
    SessionRecord after = model.record;
    after.mutable_session()->set_revision(after.session().revision() + 1);
    for (const uint64_t revision : dropped) model.states.erase(revision);
    if (!blobs.empty()) model.states[after.session().revision()] = blobs;
    after.clear_history();
    for (const auto& state : model.states) after.add_history()->set_revision(state.first);
    after.set_receipt_count(after.receipt_count() + !request_id.empty());
    const Receipt receipt;
    const SessionRecord before = model.record.history().empty() ? SessionRecord() : model.record;
    const absl::Status status =
        store_->Commit({before, after, blobs.empty() ? nullptr : &blobs, request_id, &receipt});
    ASSERT_TRUE(status.ok()) << status;
    model.record = after;
  }

  Model Create(const std::string& id, const WorldBlobs& blobs) {
    Model model;
    model.record.mutable_session()->set_id(id);
    model.record.set_family("family");
    Change(model, {}, blobs);
    return model;
  }

  // Runs `use` on the database itself.
  void WithDatabase(const std::function<void(rocksdb::DB&)>& use) {
    store_.reset();
    rocksdb::DB* opened = nullptr;
    ASSERT_TRUE(rocksdb::DB::Open({}, folder_, &opened).ok());
    use(*std::unique_ptr<rocksdb::DB>(opened));
    store_ = *Store::Open(folder_);
  }

  std::map<std::string, std::string> Entries(const std::string& prefix) {
    std::map<std::string, std::string> entries;
    WithDatabase([&](rocksdb::DB& database) {
      const std::unique_ptr<rocksdb::Iterator> entry(database.NewIterator({}));
      for (entry->Seek(prefix); entry->Valid() && entry->key().starts_with(prefix); entry->Next()) {
        entries[entry->key().ToString()] = entry->value().ToString();
      }
    });
    return entries;
  }

  // Every state reads back, and the store holds each distinct blob once and no other.
  void ExpectExactly(const std::vector<Model>& models) {
    std::set<std::string> needed;
    for (const Model& model : models) {
      for (const auto& [revision, blobs] : model.states) {
        EXPECT_EQ(store_->ReadBlobs(model.record, revision).value_or(WorldBlobs()), blobs);
        for (const auto& blob : blobs) needed.insert(blob.second);
      }
    }
    std::vector<std::string> held;
    for (const auto& entry : Entries("blob/")) held.push_back(entry.second);
    EXPECT_THAT(held, testing::UnorderedElementsAreArray(needed));
  }

  std::string folder_;
  std::unique_ptr<Store> store_;
};

TEST_F(StoreTest, HoldsExactlyTheBlobsThatRandomHistoriesNeed) {
  std::mt19937 random(7);
  // Few contents, so that blobs come back after they were dropped, and repeat within a state.
  const auto changed = [&](WorldBlobs blobs) {
    blobs[absl::StrCat("plant", random() % 3)] = absl::StrCat("content", random() % 25);
    return blobs;
  };
  std::vector<Model> models = {Create("first", changed({}))};
  for (int turn = 1; turn <= 400; ++turn) {
    Model& model = models[random() % models.size()];
    const auto [newest, present] = *model.states.rbegin();
    const uint32_t choice = random() % 10;
    if (choice == 0) {
      models.push_back(Create(absl::StrCat("fork", turn), present));
    } else if (choice == 1 && models.size() > 1) {
      ASSERT_TRUE(store_->Delete(model.record).ok());
      models.erase(models.begin() + (&model - models.data()));
    } else if (choice <= 3 && model.states.size() > 1) {
      Change(model, {newest}, {});  // Undo.
    } else if (choice == 4) {
      Change(model, {newest}, changed(present));  // A checkpoint that replaces the last.
    } else {
      const uint64_t past_the_limit = model.states.size() >= 4 ? model.states.begin()->first : 0;
      Change(model, {past_the_limit}, changed(present), absl::StrCat("request", turn));
    }
    if (turn % 50 == 0) ExpectExactly(models);
  }
  for (const Model& model : models) ASSERT_TRUE(store_->Delete(model.record).ok());
  EXPECT_THAT(Entries(""), testing::IsEmpty());
}

TEST_F(StoreTest, ReportsADamagedBlobAndStillServesTheOthers) {
  const Model damaged = Create("damaged", {{"plant", "bean"}});
  const Model sound = Create("sound", {{"plant", "maize"}});
  for (const auto& entry : Entries("blob/")) {
    if (entry.second != "bean") continue;
    WithDatabase([&](rocksdb::DB& database) { database.Put({}, entry.first, "been"); });
  }
  EXPECT_TRUE(absl::IsDataLoss(store_->ReadBlobs(damaged.record, 1).status()));
  EXPECT_TRUE(store_->Delete(damaged.record).ok());
  ExpectExactly({sound});
}

TEST_F(StoreTest, LargeBlobsGoAheadAndAreDroppedIfTheirChangeNeverComes) {
  WorldBlobs forest;
  for (const char tree : {'a', 'b', 'c', 'd'}) forest[{tree}] = std::string(700'000, tree);
  const Model model = Create("forest", forest);
  EXPECT_THAT(Entries("pending/"), testing::IsEmpty());
  const std::string in_use = Entries("blob/").begin()->first;
  WithDatabase([&](rocksdb::DB& database) {
    database.Put({}, "blob/family/orphan", "left by a crash");
    database.Put({}, "pending/blob/family/orphan", "");
    database.Put({}, "pending/" + in_use, "");
  });
  ExpectExactly({model});
  EXPECT_THAT(Entries("pending/"), testing::IsEmpty());
}

TEST_F(StoreTest, DeletesASessionWhoseRecordIsDamaged) {
  Model damaged = Create("damaged", {{"plant", "bean"}});
  Change(damaged, {}, {{"plant", "maize"}}, "request");
  const Model fork = Create("damaged2", {{"plant", "bean"}});
  WithDatabase([](rocksdb::DB& database) { database.Put({}, "session/damaged", "\xff"); });
  EXPECT_TRUE(absl::IsDataLoss(store_->ReadRecord("damaged").status()));
  EXPECT_EQ(store_->List("", 10)->sessions.size(), 2);
  ASSERT_TRUE(store_->DeleteDamaged("damaged").ok());
  EXPECT_EQ(store_->session_count(), 1);
  EXPECT_EQ(store_->List("", 10)->sessions.size(), 1);
  EXPECT_EQ(Entries("manifest/").size(), 1);
  EXPECT_THAT(Entries("receipt/"), testing::IsEmpty());
  EXPECT_EQ(store_->ReadBlobs(fork.record, 1).value_or(WorldBlobs()), fork.states.at(1));
}

TEST_F(StoreTest, KeepsTheNewestReceipts) {
  Model model = Create("id", {{"plant", "bean"}});
  for (uint64_t i = 0; i <= kReceiptsKept; ++i) Change(model, {}, {}, absl::StrCat(i));
  EXPECT_FALSE(store_->FindReceipt("id", "0")->has_value());
  EXPECT_TRUE(store_->FindReceipt("id", "1")->has_value());
  EXPECT_EQ(Entries("receipt/").size(), kReceiptsKept);
}

}  // namespace
}  // namespace sapwood
